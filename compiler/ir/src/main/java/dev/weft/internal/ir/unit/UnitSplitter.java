package dev.weft.internal.ir.unit;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.References;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.codec.IrEncoder;
import dev.weft.internal.ir.pass.Level;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.IrFunction;
import dev.weft.v1.IrModule;
import dev.weft.v1.IrVariable;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Cuts a file's module into units: one for each function that the object file needs, in source order, then one for
 * the data.
 *
 * <p>Inlining is planned here, so a unit holds exactly the bodies that end up in its code, and its digest changes only
 * when one of those does. A static function that is inlined everywhere gets no unit.
 */
public final class UnitSplitter {
    /** Larger constants stay out of units: folding a load from one is seldom possible, and copying it is dear. */
    private static final long MAX_CONSTANT_BYTES = 512;

    private record Part<M>(M message, ByteString digest) {}

    private final Module module;
    private final CodeOptions options;
    private final Map<String, Part<IrFunction>> functions = new HashMap<>();
    private final Map<String, Part<IrVariable>> constants = new HashMap<>();

    private UnitSplitter(Module module, CodeOptions options) {
        this.module = module;
        this.options = options;
    }

    public static List<Unit> split(Module module, Settings settings) {
        module.functions().forEach(Function::removeUnreachableBlocks);
        if (Level.O2.includes(settings.getOptions().getLevel())) {
            StaticVariables.mark(module);
        }
        InliningPlan.mark(module, settings);
        return new UnitSplitter(module, settings.getOptions()).units();
    }

    private List<Unit> units() {
        Map<String, UnitContents> contents = new HashMap<>();
        Set<String> needed = findNeeded(contents);
        List<Unit> units = new ArrayList<>();
        for (Function function : module.functions()) {
            UnitContents found = contents.get(function.name());
            if (found != null) {
                units.add(functionUnit(function.name(), found));
            }
        }
        Module data = new Module();
        module.variables().stream()
                .filter(variable -> needed.contains(variable.symbol().name()))
                .forEach(data::add);
        module.aliases().forEach(data::add);
        module.assembly().forEach(data::addAssembly);
        IrModule message = IrEncoder.encode(data);
        units.add(Unit.newBuilder()
                .setModule(message)
                .setDigest(digest(message))
                .setSkipLoopStage(true)
                .build());
        return units;
    }

    /** Finds the symbols that the kept definitions reach, and the contents of each function among them. */
    private Set<String> findNeeded(Map<String, UnitContents> contents) {
        Set<String> needed = new HashSet<>();
        Deque<String> pending = new ArrayDeque<>();
        Consumer<Symbol> need = symbol -> {
            if (needed.add(symbol.name())) {
                pending.add(symbol.name());
            }
        };
        Stream.concat(
                        module.functions().stream().map(Function::symbol),
                        module.variables().stream().map(Variable::symbol))
                .filter(symbol -> !symbol.isRemovable())
                .forEach(need);
        module.aliases().forEach(alias -> need.accept(alias.target()));
        while (!pending.isEmpty()) {
            String name = pending.remove();
            Function function = module.function(name);
            Variable variable = module.variable(name);
            if (function != null && function.symbol().has(Symbol.Trait.DEFINED)) {
                UnitContents found = new UnitContents(function, module, this::isFoldable);
                contents.put(name, found);
                found.functions().forEach(body -> References.forEach(body, false, need));
            } else if (variable != null) {
                References.forEach(variable, need);
            }
        }
        return needed;
    }

    private boolean isFoldable(Variable variable) {
        Symbol symbol = variable.symbol();
        return Level.O1.includes(options.getLevel())
                && symbol.has(Symbol.Trait.READ_ONLY)
                && symbol.size() <= MAX_CONSTANT_BYTES
                && !symbol.isReplaceable(options.getRelocation());
    }

    /** A body that many units inline is encoded and hashed once: a unit's digest is that of its parts' digests. */
    private Unit functionUnit(String name, UnitContents contents) {
        IrModule.Builder message = IrEncoder.newModule();
        MessageDigest digest = sha256();
        for (Function function : contents.functions()) {
            Part<IrFunction> part = functions.computeIfAbsent(function.name(), key -> part(IrEncoder.encode(function)));
            message.addFunctions(part.message());
            digest.update(part.digest().toByteArray());
        }
        for (Variable constant : contents.constants()) {
            Part<IrVariable> part =
                    constants.computeIfAbsent(constant.symbol().name(), key -> part(IrEncoder.encode(constant)));
            message.addVariables(part.message());
            digest.update(part.digest().toByteArray());
        }
        return Unit.newBuilder()
                .setName(name)
                .setModule(message)
                .setDigest(ByteString.copyFrom(digest.digest()))
                .build();
    }

    private static <M extends MessageLite> Part<M> part(M message) {
        return new Part<>(message, digest(message));
    }

    private static ByteString digest(MessageLite message) {
        return ByteString.copyFrom(sha256().digest(message.toByteArray()));
    }

    private static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }
}

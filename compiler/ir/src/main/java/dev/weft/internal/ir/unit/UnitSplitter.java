package dev.weft.internal.ir.unit;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.References;
import dev.weft.internal.ir.Sha256;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.codec.IrDigest;
import dev.weft.internal.ir.codec.IrEncoder;
import dev.weft.internal.ir.pass.Level;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.IrFunction;
import dev.weft.v1.IrModule;
import dev.weft.v1.IrVariable;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Cuts a file's module into units: one for each function that the object file needs, in source order, then one for
 * the data.
 *
 * <p>Inlining is planned here, so a unit holds exactly the bodies that end up in its code, and its digest changes only
 * when one of those does. A static function that is inlined everywhere gets no unit.
 *
 * <p>After an edit this is most of the work that is left, and a large module does not fit the processor's caches. So
 * each body is read once, on any thread, and is encoded only if a unit that holds it is not known yet.
 */
public final class UnitSplitter {
    /** Larger constants stay out of units: folding a load from one is seldom possible, and copying it is dear. */
    private static final long MAX_CONSTANT_BYTES = 512;

    @SuppressWarnings("ArrayRecordComponent")
    private record Summary(UnitContents.Uses uses, byte[] digest) {}

    private final Module module;
    private final CodeOptions options;
    private final Map<Function, Summary> summaries;
    private final Map<String, UnitContents> contents = new HashMap<>();
    private final Map<String, IrVariable> constants = new HashMap<>();

    private UnitSplitter(Module module, CodeOptions options) {
        this.module = module;
        this.options = options;
        summaries = InParallel.map(
                module.functions(), function -> new Summary(UnitContents.Uses.of(function), IrDigest.of(function)));
    }

    public static List<Unit> split(Module module, Settings settings) {
        return split(module, settings, Set.of());
    }

    /** The module has no unreachable blocks. A unit whose digest is among the known ones comes without its IR. */
    public static List<Unit> split(Module module, Settings settings, Set<ByteString> known) {
        if (Level.O2.includes(settings.getOptions().getLevel())) {
            StaticVariables.mark(module);
        }
        InliningPlan.mark(module, settings);
        return new UnitSplitter(module, settings.getOptions()).units(known);
    }

    private List<Unit> units(Set<ByteString> known) {
        Set<String> needed = findNeeded();
        List<Unit.Builder> units = new ArrayList<>();
        Set<Function> wanted = new LinkedHashSet<>();
        for (Function function : module.functions()) {
            UnitContents found = contents.get(function.name());
            if (found != null) {
                ByteString digest = digest(found);
                units.add(Unit.newBuilder().setName(function.name()).setDigest(digest));
                wanted.addAll(known.contains(digest) ? List.of() : found.functions());
            }
        }
        Map<Function, IrFunction> bodies = InParallel.map(wanted, IrEncoder::encode);
        for (Unit.Builder unit : units) {
            if (!known.contains(unit.getDigest())) {
                UnitContents found = Objects.requireNonNull(contents.get(unit.getName()));
                IrModule.Builder message = IrEncoder.newModule();
                found.functions().forEach(function -> message.addFunctions(bodies.get(function)));
                found.constants().forEach(constant -> message.addVariables(encode(constant)));
                unit.setModule(message);
            }
        }
        Unit.Builder data = dataUnit(needed);
        units.add(known.contains(data.getDigest()) ? data.clearModule() : data);
        return units.stream().map(Unit.Builder::build).toList();
    }

    /** Finds the symbols that the kept definitions reach, and the contents of each function among them. */
    private Set<String> findNeeded() {
        Set<String> needed = new HashSet<>();
        Deque<String> pending = new ArrayDeque<>();
        Consumer<String> need = name -> {
            if (needed.add(name)) {
                pending.add(name);
            }
        };
        Stream.concat(
                        module.functions().stream().map(Function::symbol),
                        module.variables().stream().map(Variable::symbol))
                .filter(symbol -> !symbol.isRemovable())
                .forEach(symbol -> need.accept(symbol.name()));
        module.aliases().forEach(alias -> need.accept(alias.target().name()));
        while (!pending.isEmpty()) {
            String name = pending.remove();
            Function function = module.function(name);
            Variable variable = module.variable(name);
            if (function != null && function.symbol().has(Symbol.Trait.DEFINED)) {
                UnitContents found = new UnitContents(function, module, body -> summary(body).uses, this::isFoldable);
                contents.put(name, found);
                found.functions()
                        .forEach(body -> summary(body).uses.referenced().forEach(need));
            } else if (variable != null) {
                References.forEach(variable, symbol -> need.accept(symbol.name()));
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

    /** A body that many units inline is hashed once: a unit's digest is that of its parts' digests. */
    private ByteString digest(UnitContents found) {
        MessageDigest digest = Sha256.start();
        found.functions().forEach(function -> digest.update(summary(function).digest));
        found.constants()
                .forEach(constant -> digest.update(Sha256.of(encode(constant).toByteArray())));
        return ByteString.copyFrom(digest.digest());
    }

    private Unit.Builder dataUnit(Set<String> needed) {
        Module data = new Module();
        module.variables().stream()
                .filter(variable -> needed.contains(variable.symbol().name()))
                .forEach(data::add);
        module.aliases().forEach(data::add);
        module.assembly().forEach(data::addAssembly);
        IrModule message = IrEncoder.encode(data);
        return Unit.newBuilder()
                .setModule(message)
                .setDigest(ByteString.copyFrom(Sha256.of(message.toByteArray())))
                .setSkipLoopStage(true);
    }

    private Summary summary(Function function) {
        return Objects.requireNonNull(summaries.get(function));
    }

    private IrVariable encode(Variable constant) {
        return constants.computeIfAbsent(constant.symbol().name(), name -> IrEncoder.encode(constant));
    }
}

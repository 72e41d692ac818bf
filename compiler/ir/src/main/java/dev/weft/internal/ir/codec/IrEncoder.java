package dev.weft.internal.ir.codec;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.v1.IrAddress;
import dev.weft.v1.IrAlias;
import dev.weft.v1.IrBlock;
import dev.weft.v1.IrDatum;
import dev.weft.v1.IrFunction;
import dev.weft.v1.IrLanes;
import dev.weft.v1.IrModule;
import dev.weft.v1.IrSlot;
import dev.weft.v1.IrValue;
import dev.weft.v1.IrVariable;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Writes IR as messages. Values and tables are numbered in order of appearance, so ids leave no trace. */
public final class IrEncoder {
    /** The version of the IR format that this build writes. */
    public static final int FORMAT_VERSION = 1;

    private static final Flag[] FLAGS = Flag.values();

    private final Function function;
    private final int[] valueNumbers;
    private final int[] blockNumbers;
    private final Map<String, Integer> symbols = new HashMap<>();
    private final Map<Access, Integer> accesses = new HashMap<>();
    private final Map<String, Integer> anchors = new HashMap<>();
    private final IrFunction.Builder message = IrFunction.newBuilder();

    private IrEncoder(Function function) {
        this.function = function;
        valueNumbers = new int[function.valueLimit()];
        blockNumbers = new int[function.blockLimit()];
    }

    /** An empty module of this format version. */
    public static IrModule.Builder newModule() {
        return IrModule.newBuilder().setFormatVersion(FORMAT_VERSION);
    }

    public static IrModule encode(Module module) {
        IrModule.Builder message = newModule();
        module.functions().forEach(function -> message.addFunctions(encode(function)));
        module.variables().forEach(variable -> message.addVariables(encode(variable)));
        for (Module.Alias alias : module.aliases()) {
            message.addAliases(IrAlias.newBuilder()
                    .setSymbol(Details.encode(alias.symbol()))
                    .setTarget(Details.encode(alias.target())));
        }
        module.assembly().forEach(text -> message.addAssembly(ByteString.copyFrom(text, StandardCharsets.ISO_8859_1)));
        return message.build();
    }

    public static IrVariable encode(Variable variable) {
        IrVariable.Builder message = IrVariable.newBuilder().setSymbol(Details.encode(variable.symbol()));
        for (Variable.Datum datum : variable.contents()) {
            IrDatum.Builder part = IrDatum.newBuilder().setOffset(datum.offset());
            if (datum instanceof Variable.Address address) {
                part.setAddress(IrAddress.newBuilder()
                        .setSymbol(Details.encode(address.symbol()))
                        .setAddend(address.addend())
                        .setSize((int) address.size())
                        .setMinus(address.minus()));
            } else {
                part.setData(((Variable.Bytes) datum).data());
            }
            message.addContents(part);
        }
        return message.build();
    }

    public static IrFunction encode(Function function) {
        return new IrEncoder(function).function();
    }

    private IrFunction function() {
        symbol(function.symbol());
        message.setSignature(Details.encode(function.signature()))
                .setPosition(function.position().toMessage());
        function.attributes().forEach(attribute -> message.addAttributes(Enums.ATTRIBUTES.encode(attribute)));
        message.addAllLabels(function.labels());
        number();
        for (Block block : function.blocks()) {
            IrBlock.Builder encoded = IrBlock.newBuilder().setName(block.name()).setLabel(block.label());
            block.successors().forEach(successor -> encoded.addSuccessors(blockNumbers[successor.id()]));
            block.predecessors().forEach(predecessor -> encoded.addPredecessors(blockNumbers[predecessor.id()]));
            block.forEach(instruction -> encoded.addInstructions(value(instruction)));
            message.addBlocks(encoded);
        }
        return message.build();
    }

    private void number() {
        Arrays.fill(valueNumbers, -1);
        function.parameters().forEach(this::leaf);
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                for (int i = 0; i < instruction.operandCount(); i++) {
                    leaf(instruction.operand(i));
                }
            }
        }
        int values = message.getLeavesCount();
        int blocks = 0;
        for (Block block : function.blocks()) {
            blockNumbers[block.id()] = blocks++;
            for (Value instruction : block) {
                valueNumbers[instruction.id()] = values++;
            }
        }
    }

    private void leaf(Value value) {
        if (value.op().isLeaf() && valueNumbers[value.id()] < 0) {
            valueNumbers[value.id()] = message.getLeavesCount();
            message.addLeaves(value(value));
        }
    }

    private IrValue value(Value value) {
        IrValue.Builder encoded = IrValue.newBuilder()
                .setOpcode(Enums.OPS.encode(value.op()))
                .setType(Enums.TYPES.encode(value.type()))
                .setImmediate(value.immediate())
                .setName(value.name());
        for (int i = 0; i < value.operandCount(); i++) {
            encoded.addOperands(valueNumbers[value.operand(i).id()]);
        }
        for (int rest = value.flags(); rest != 0; rest &= rest - 1) {
            encoded.addFlags(Enums.FLAGS.encode(FLAGS[Integer.numberOfTrailingZeros(rest)]));
        }
        Position position = value.position();
        if (position.isKnown()) {
            encoded.setAnchor(anchor(position.anchor()))
                    .setLine(position.line())
                    .setColumn(position.column());
        }
        return withDetail(encoded, value).build();
    }

    private IrValue.Builder withDetail(IrValue.Builder encoded, Value value) {
        return switch (value.op().detail()) {
            case NONE -> encoded;
            case SYMBOL -> encoded.setSymbol(symbol(value.symbol()));
            case ACCESS -> encoded.setAccess(access(value.access()));
            case SLOT ->
                encoded.setSlot(IrSlot.newBuilder()
                        .setSize(value.slot().size())
                        .setAlignment(value.slot().alignment()));
            case PREDICATE -> encoded.setPredicate(Enums.PREDICATES.encode(value.predicate()));
            case SIGNATURE -> encoded.setSignature(Details.encode(value.signature()));
            case CASES -> encoded.setCases(Details.encode(value.cases()));
            case ASSEMBLY -> encoded.setAssembly(Details.encode(value.assembly()));
            case LANES ->
                encoded.setLanes(IrLanes.newBuilder().addAllLanes(value.lanes().indexes()));
        };
    }

    private int symbol(Symbol symbol) {
        return symbols.computeIfAbsent(
                symbol.name(),
                name -> message.addSymbols(Details.encode(symbol)).getSymbolsCount() - 1);
    }

    private int access(Access access) {
        return accesses.computeIfAbsent(
                access, added -> message.addAccesses(Details.encode(added)).getAccessesCount() - 1);
    }

    private int anchor(String name) {
        return anchors.computeIfAbsent(name, added -> message.addAnchors(added).getAnchorsCount());
    }
}

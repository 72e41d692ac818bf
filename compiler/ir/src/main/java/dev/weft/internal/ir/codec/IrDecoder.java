package dev.weft.internal.ir.codec;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Detail;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Lanes;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.v1.IrAddress;
import dev.weft.v1.IrAlias;
import dev.weft.v1.IrBlock;
import dev.weft.v1.IrDatum;
import dev.weft.v1.IrFunction;
import dev.weft.v1.IrModule;
import dev.weft.v1.IrValue;
import dev.weft.v1.IrVariable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads IR from messages that anyone may have written. What it returns has passed the verifier. */
public final class IrDecoder {
    private final IrFunction message;
    private final List<Symbol> symbols;
    private final List<Access> accesses;
    private final Function function;
    private final List<Value> values = new ArrayList<>();
    private Position lastPosition = Position.NONE;

    private IrDecoder(IrFunction message) {
        this.message = message;
        symbols = message.getSymbolsList().stream().map(Details::decode).toList();
        accesses = message.getAccessesList().stream().map(Details::decode).toList();
        function = new Function(element(symbols, 0, "symbol"), Details.decode(message.getSignature()));
    }

    /** Reads a module, or throws an {@link InvalidInputException} that says what is wrong with it. */
    public static Module decode(IrModule message) {
        int version = message.getFormatVersion();
        if (version < 1 || version > IrEncoder.FORMAT_VERSION) {
            throw new InvalidInputException("malformed IR: format version " + Integer.toUnsignedString(version)
                    + " is not one that this build reads (1 to " + IrEncoder.FORMAT_VERSION + ")");
        }
        Module module = new Module();
        try {
            message.getFunctionsList().forEach(function -> module.add(decode(function)));
            message.getVariablesList().forEach(variable -> module.add(decode(variable)));
            for (IrAlias alias : message.getAliasesList()) {
                module.add(new Module.Alias(Details.decode(alias.getSymbol()), Details.decode(alias.getTarget())));
            }
            message.getAssemblyList().forEach(text -> module.addAssembly(text.toString(StandardCharsets.ISO_8859_1)));
            Verifier.verify(module);
        } catch (InvalidInputException e) {
            throw new InvalidInputException("malformed IR: " + e.getMessage(), e);
        }
        return module;
    }

    private static Variable decode(IrVariable message) {
        List<Variable.Datum> contents = new ArrayList<>();
        for (IrDatum datum : message.getContentsList()) {
            IrAddress address = datum.getAddress();
            contents.add(
                    datum.hasAddress()
                            ? new Variable.Address(
                                    datum.getOffset(),
                                    address.getSize(),
                                    Details.decode(address.getSymbol()),
                                    address.getAddend(),
                                    address.getMinus())
                            : new Variable.Bytes(datum.getOffset(), datum.getData()));
        }
        return new Variable(Details.decode(message.getSymbol()), contents);
    }

    private static Function decode(IrFunction message) {
        try {
            return new IrDecoder(message).function();
        } catch (InvalidInputException e) {
            String name =
                    message.getSymbolsCount() == 0 ? "" : message.getSymbols(0).getName();
            throw new InvalidInputException("in function '" + name + "': " + e.getMessage(), e);
        }
    }

    private Function function() {
        function.setPosition(Position.of(message.getPosition()));
        message.getAttributesList().forEach(attribute -> function.attributes().add(Enums.ATTRIBUTES.decode(attribute)));
        function.labels().addAll(message.getLabelsList());
        message.getLeavesList().forEach(leaf -> values.add(leaf(leaf)));
        for (int i = 0; i < message.getBlocksCount(); i++) {
            fill(i == 0 ? function.entry() : function.newBlock(), message.getBlocks(i));
        }
        int number = message.getLeavesCount();
        for (int i = 0; i < message.getBlocksCount(); i++) {
            IrBlock encoded = message.getBlocks(i);
            Block block = function.blocks().get(i);
            encoded.getSuccessorsList().forEach(index -> block.successors().add(block(index)));
            encoded.getPredecessorsList().forEach(index -> block.predecessors().add(block(index)));
            for (IrValue instruction : encoded.getInstructionsList()) {
                Value user = values.get(number++);
                for (int k = 0; k < instruction.getOperandsCount(); k++) {
                    user.addOperand(element(values, instruction.getOperands(k), "value"));
                }
            }
        }
        return function;
    }

    private Value leaf(IrValue encoded) {
        Op op = Enums.OPS.decode(encoded.getOpcode());
        Type type = Enums.TYPES.decode(encoded.getType());
        return switch (op) {
            case CONST -> function.constant(type, encoded.getImmediate());
            case UNDEF -> function.undef(type);
            case GLOBAL -> function.address(element(symbols, encoded.getSymbol(), "symbol"));
            case PARAM -> describe(element(function.parameters(), encoded.getImmediate(), "parameter"), encoded);
            case SLOT ->
                describe(
                        function.newSlot(
                                encoded.getSlot().getSize(), encoded.getSlot().getAlignment()),
                        encoded);
            default -> throw new InvalidInputException(op + " is not a leaf");
        };
    }

    private void fill(Block block, IrBlock encoded) {
        block.setName(encoded.getName());
        if (!encoded.getLabel().isEmpty()) {
            block.setLabel(encoded.getLabel());
        }
        for (IrValue instruction : encoded.getInstructionsList()) {
            Value value = function.create(
                    Enums.OPS.decode(instruction.getOpcode()), Enums.TYPES.decode(instruction.getType()));
            value.setImmediate(instruction.getImmediate()).setDetail(detail(instruction));
            for (int i = 0; i < instruction.getFlagsCount(); i++) {
                value.set(Enums.FLAGS.decode(instruction.getFlags(i)));
            }
            values.add(block.append(describe(value, instruction)));
        }
    }

    private Value describe(Value value, IrValue encoded) {
        if (encoded.getAnchor() != 0) {
            String anchor = element(message.getAnchorsList(), encoded.getAnchor() - 1L, "anchor");
            Position position = new Position(anchor, encoded.getLine(), encoded.getColumn());
            lastPosition = position.equals(lastPosition) ? lastPosition : position;
            value.setPosition(lastPosition);
        }
        return value.setName(encoded.getName());
    }

    private @Nullable Detail detail(IrValue encoded) {
        return switch (encoded.getDetailCase()) {
            case SYMBOL -> element(symbols, encoded.getSymbol(), "symbol");
            case ACCESS -> element(accesses, encoded.getAccess(), "access");
            case PREDICATE -> Enums.PREDICATES.decode(encoded.getPredicate());
            case SIGNATURE -> Details.decode(encoded.getSignature());
            case CASES -> Details.decode(encoded.getCases());
            case ASSEMBLY -> Details.decode(encoded.getAssembly());
            case LANES -> new Lanes(encoded.getLanes().getLanesList());
            case SLOT, DETAIL_NOT_SET -> null;
        };
    }

    private Block block(int index) {
        return element(function.blocks(), index, "block");
    }

    private static <T> T element(List<T> table, long index, String noun) {
        if (index < 0 || index >= table.size()) {
            throw new InvalidInputException("there is no " + noun + " " + index);
        }
        return table.get((int) index);
    }
}

package dev.weft.internal.backend.select;

import dev.weft.internal.backend.legalize.BlockMoves;
import dev.weft.internal.backend.legalize.Legality;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Parameters, calls, tail calls and returns: puts each piece of a signature where the calling convention says. */
final class CallLowering {
    /** The room of each floating-point register among the saved arguments of a variadic function. */
    private static final int SAVED_FLOAT_BYTES = 16;

    private final Selection code;
    private final InstructionSelector selector;
    private final CallingConvention convention;
    private final CommonOpcodes.Calls opcodes;
    private final MachineFunction function;
    private final Legality legality;

    CallLowering(Selection code, Legality legality) {
        this.code = code;
        this.selector = code.selector();
        this.convention = selector.convention;
        this.opcodes = selector.opcodes.calls();
        this.function = code.function();
        this.legality = legality;
    }

    void reserveArguments(Value call) {
        function.outgoingArguments().growTo(convention.parameters(call.signature()).stackBytes);
        if (call.has(Flag.RETURNS_TWICE)) {
            function.set(MachineFunction.Property.CALLS_RETURNS_TWICE);
        }
    }

    void saveArgumentsFor(Value address) {
        long floats =
                convention.savesFloatArguments() ? convention.floatArguments().size() : 0;
        function.savedArguments().growTo(savedIntegerBytes() + floats * SAVED_FLOAT_BYTES);
        code.setFrameAddress(address, Address.of(function.savedArguments(), 0));
    }

    private long savedIntegerBytes() {
        return (long) convention.integerArguments().size() * Long.BYTES;
    }

    void receiveParameters() {
        Signature signature = code.source().signature();
        CallingConvention.Assignment places = convention.parameters(signature);
        MachineInstruction entry = code.emit(Opcode.ENTRY, 0);
        for (int i = 0; i < signature.parameters().size(); i++) {
            Value parameter = code.source().parameters().get(i);
            Signature.Piece piece = signature.parameters().get(i);
            CallingConvention.Location place = places.locations.get(i);
            Address onStack = Address.of(function.incomingArguments(), place.offset());
            if (piece.place() == Signature.Place.STACK_COPY) {
                code.setFrameAddress(parameter, onStack);
            } else if (!parameter.isUnused() && place.isRegister()) {
                code.bind(parameter, receive(entry, piece, place.register()));
            } else if (!parameter.isUnused()) {
                code.bind(
                        parameter,
                        selector.load(piece.type(), MemoryOperand.of(onStack))
                                .invariant()
                                .defRegister(0));
            }
        }
        if (function.savedArguments().size() > 0) {
            for (int i = places.integers; i < convention.integerArguments().size(); i++) {
                save(entry, Type.I64, convention.integerArguments().get(i), (long) i * Long.BYTES);
            }
            for (int i = places.floats;
                    convention.savesFloatArguments()
                            && i < convention.floatArguments().size();
                    i++) {
                save(
                        entry,
                        Type.F128,
                        convention.floatArguments().get(i),
                        savedIntegerBytes() + (long) i * SAVED_FLOAT_BYTES);
            }
        }
    }

    private void save(MachineInstruction entry, Type type, int physical, long offset) {
        int register = receive(entry, Signature.Piece.of(type), physical);
        selector.store(type, register, MemoryOperand.of(Address.of(function.savedArguments(), offset)));
    }

    /** Makes an instruction that has been appended define a piece in a physical register. */
    private int receive(MachineInstruction instruction, Signature.Piece piece, int physical) {
        Type type = piece.type();
        boolean integerRegister = Register.bank(physical) == Bank.INTEGER;
        int register = integerRegister ? code.newInteger() : code.newFloat(Selection.width(type));
        instruction.def(new Operand(register).fixTo(physical));
        if (integerRegister != type.isGeneral()) {
            return selector.transfer(register, Selection.width(type));
        }
        if (convention.extensionBits() == Long.SIZE && piece.extension() == Signature.Extension.SIGN) {
            code.known().signAbove(register, type.bits());
        } else if (convention.extensionBits() == Long.SIZE && piece.extension() == Signature.Extension.ZERO) {
            code.known().zeroAbove(register, type.bits());
        }
        return type == Type.I1 ? code.target().extend(code, register, 1, false) : register;
    }

    /** The register of a value, extended as its piece asks. */
    private int prepare(Value value, Signature.Piece piece) {
        Type type = value.type();
        if (!isExtended(piece)) {
            return code.fresh(value);
        }
        boolean signed = piece.extension() == Signature.Extension.SIGN;
        return value.isConstant()
                ? code.target()
                        .constant(code, Long.BYTES, signed ? value.immediate() : type.unsigned(value.immediate()))
                : code.extended(value, signed);
    }

    private boolean isExtended(Signature.Piece piece) {
        return piece.extension() != Signature.Extension.NONE && piece.type().bits() < convention.extensionBits();
    }

    private Operand send(Value value, Signature.Piece piece, int physical) {
        int register = prepare(value, piece);
        boolean sameBank = function.bank(register) == Register.bank(physical);
        return new Operand(sameBank ? register : selector.transfer(register, Selection.width(value.type())))
                .fixTo(physical);
    }

    /** Selects a call, and returns the registers of its results. */
    int[] call(Value call) {
        Signature signature = call.signature();
        MachineInstruction instruction = passArguments(call, false);
        if (call.has(Flag.RETURNS_TWICE) && code.options().getBranchProtection()) {
            // The second return is an indirect jump. As part of the call, its landing pad stays ahead of all moves.
            instruction.opcode(instruction.opcode().followedBy(opcodes.landingPad()));
        }
        List<CallingConvention.Location> places = convention.results(signature).locations;
        int[] results = new int[places.size()];
        for (int i = 0; i < results.length; i++) {
            Signature.Piece piece = signature.results().get(i);
            results[i] = places.get(i).isRegister()
                    ? receive(instruction, piece, places.get(i).register())
                    : selector.receiveResult(piece.type());
        }
        return results;
    }

    /** Whether the call can reuse this function's return address: its results are this one's, in the same places. */
    boolean isTailCall(Value call) {
        if (!call.has(Flag.TAIL)
                || function.has(MachineFunction.Property.DYNAMIC_STACK)
                || function.has(MachineFunction.Property.CALLS_RETURNS_TWICE)
                || convention.parameters(call.signature()).stackBytes > 0) {
            return false;
        }
        Value next = Objects.requireNonNull(call.next());
        while (next.is(Op.RESULT)) {
            next = Objects.requireNonNull(next.next());
        }
        if (!next.is(Op.RETURN)) {
            return false;
        }
        if (next.operandCount() == 0) {
            return convention.results(call.signature()).stackBytes == 0;
        }
        for (int i = 0; i < next.operandCount(); i++) {
            Value result = next.operand(i);
            if (result != call && !(result.is(Op.RESULT) && result.operand(0) == call && result.immediate() == i)) {
                return false;
            }
        }
        return call.signature().results().equals(code.source().signature().results());
    }

    /** The signature, as its detail, tells a tail call from a plain return. */
    void tailCall(Value call) {
        passArguments(call, true).detail(call.signature());
    }

    private MachineInstruction passArguments(Value call, boolean tail) {
        Signature signature = call.signature();
        CallingConvention.Assignment places = convention.parameters(signature);
        List<Signature.Piece> pieces = signature.parameters();
        // Copies come first, since a long one is a call itself.
        for (int i = 0; i < pieces.size(); i++) {
            if (pieces.get(i).place() == Signature.Place.STACK_COPY) {
                copy(call.operand(i + 1), pieces.get(i), places.locations.get(i).offset());
            }
        }
        for (int i = 0; i < pieces.size(); i++) {
            Signature.Piece piece = pieces.get(i);
            if (!places.locations.get(i).isRegister() && piece.place() != Signature.Place.STACK_COPY) {
                Type stored = piece.type().isGeneral() ? Type.I64 : piece.type();
                selector.store(
                        stored,
                        prepare(call.operand(i + 1), piece),
                        outgoing(places.locations.get(i).offset()));
            }
        }
        List<Operand> arguments = new ArrayList<>();
        for (int i = 0; i < pieces.size(); i++) {
            if (places.locations.get(i).isRegister()) {
                arguments.add(send(
                        call.operand(i + 1),
                        pieces.get(i),
                        places.locations.get(i).register()));
            }
        }
        MachineInstruction instruction = callOf(call.operand(0), tail);
        if (signature.variadic() && opcodes.floatCount() != Register.NONE) {
            int count = code.target().constant(code, Integer.BYTES, places.floats);
            instruction.use(new Operand(count).fixTo(opcodes.floatCount()));
        }
        return append(instruction, arguments);
    }

    /** Makes a call with no arguments yet, without appending it. */
    private MachineInstruction callOf(Value callee, boolean tail) {
        CommonOpcodes.Call forms = tail ? opcodes.tailCall() : opcodes.call();
        if (callee.is(Op.GLOBAL)) {
            String linkage = code.isLocal(callee.symbol()) ? "" : opcodes.linkage();
            return code.make(forms.direct(), Long.BYTES).symbol(function.reference(callee.symbol()) + linkage);
        }
        Operand address = new Operand(code.fresh(callee));
        return code.make(forms.indirect(), Long.BYTES).use(tail ? address.fixTo(opcodes.tailTarget()) : address);
    }

    /** Appends a call or a return. Its width is that of the widest register that it passes. */
    private MachineInstruction append(MachineInstruction call, List<Operand> arguments) {
        arguments.forEach(call::use);
        for (Operand use : call.uses()) {
            call.width(Math.max(call.width(), function.width(use.register())));
        }
        if (call.is(Trait.CALL)) {
            call.clobbers(code.target().registers(function).callerSaved());
        }
        return code.add(call);
    }

    private MemoryOperand outgoing(long offset) {
        return MemoryOperand.of(Address.of(function.outgoingArguments(), offset));
    }

    private void copy(Value pointer, Signature.Piece piece, long offset) {
        List<BlockMoves.Piece> parts = BlockMoves.cover(piece.size(), Math.max(1, piece.alignment()), legality, true);
        if (parts == null) {
            List<Integer> registers = convention.integerArguments();
            List<Operand> arguments = List.of(
                    new Operand(selector.addressOf(outgoing(offset).address())).fixTo(registers.get(0)),
                    new Operand(code.fresh(pointer)).fixTo(registers.get(1)),
                    new Operand(code.target().constant(code, Long.BYTES, piece.size())).fixTo(registers.get(2)));
            Value memcpy = code.source().address(Symbol.externalFunction("memcpy"));
            append(callOf(memcpy, false), arguments);
            return;
        }
        Address inFrame = code.frameAddress(pointer);
        for (BlockMoves.Piece part : parts) {
            MemoryOperand from = inFrame == null
                    ? MemoryOperand.based(code.register(pointer), part.offset())
                    : MemoryOperand.of(inFrame.withOffset(inFrame.offset() + part.offset()));
            int data = selector.load(part.type(), from).defRegister(0);
            selector.store(part.type(), data, outgoing(offset + part.offset()));
        }
    }

    void leave(Value exit) {
        Signature signature = code.source().signature();
        List<CallingConvention.Location> places = convention.results(signature).locations;
        MachineInstruction instruction = code.make(opcodes.leave(), Long.BYTES);
        for (int i = places.size() - 1; i >= 0; i--) {
            Value result = exit.operand(i);
            if (places.get(i).isRegister()) {
                instruction.use(
                        send(result, signature.results().get(i), places.get(i).register()));
            } else {
                selector.sendResult(result.type(), code.register(result));
            }
        }
        append(instruction, List.of());
    }
}

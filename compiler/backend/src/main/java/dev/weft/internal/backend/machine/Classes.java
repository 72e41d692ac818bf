package dev.weft.internal.backend.machine;

import dev.weft.v1.InstructionClass;

/** Short names for the scheduling classes, so that a row of an opcode table fits on a line. */
public final class Classes {
    public static final InstructionClass INT_ALU = InstructionClass.INSTRUCTION_CLASS_INT_ALU;
    public static final InstructionClass INT_MOVE = InstructionClass.INSTRUCTION_CLASS_INT_MOVE;
    public static final InstructionClass INT_SHIFT = InstructionClass.INSTRUCTION_CLASS_INT_SHIFT;
    public static final InstructionClass INT_ALU_SHIFTED = InstructionClass.INSTRUCTION_CLASS_INT_ALU_SHIFTED;
    public static final InstructionClass INT_SELECT = InstructionClass.INSTRUCTION_CLASS_INT_SELECT;
    public static final InstructionClass INT_BIT_COUNT = InstructionClass.INSTRUCTION_CLASS_INT_BIT_COUNT;
    public static final InstructionClass INT_MULTIPLY_32 = InstructionClass.INSTRUCTION_CLASS_INT_MULTIPLY_32;
    public static final InstructionClass INT_MULTIPLY_64 = InstructionClass.INSTRUCTION_CLASS_INT_MULTIPLY_64;
    public static final InstructionClass INT_MULTIPLY_HIGH = InstructionClass.INSTRUCTION_CLASS_INT_MULTIPLY_HIGH;
    public static final InstructionClass INT_DIVIDE_32 = InstructionClass.INSTRUCTION_CLASS_INT_DIVIDE_32;
    public static final InstructionClass INT_DIVIDE_64 = InstructionClass.INSTRUCTION_CLASS_INT_DIVIDE_64;
    public static final InstructionClass LOAD = InstructionClass.INSTRUCTION_CLASS_LOAD;
    public static final InstructionClass LOAD_NARROW = InstructionClass.INSTRUCTION_CLASS_LOAD_NARROW;
    public static final InstructionClass LOAD_PAIR = InstructionClass.INSTRUCTION_CLASS_LOAD_PAIR;
    public static final InstructionClass STORE = InstructionClass.INSTRUCTION_CLASS_STORE;
    public static final InstructionClass STORE_PAIR = InstructionClass.INSTRUCTION_CLASS_STORE_PAIR;
    public static final InstructionClass PREFETCH = InstructionClass.INSTRUCTION_CLASS_PREFETCH;
    public static final InstructionClass ATOMIC = InstructionClass.INSTRUCTION_CLASS_ATOMIC;
    public static final InstructionClass BRANCH = InstructionClass.INSTRUCTION_CLASS_BRANCH;
    public static final InstructionClass JUMP = InstructionClass.INSTRUCTION_CLASS_JUMP;
    public static final InstructionClass CALL = InstructionClass.INSTRUCTION_CLASS_CALL;
    public static final InstructionClass FLOAT_LOAD = InstructionClass.INSTRUCTION_CLASS_FLOAT_LOAD;
    public static final InstructionClass FLOAT_STORE = InstructionClass.INSTRUCTION_CLASS_FLOAT_STORE;
    public static final InstructionClass FLOAT_MOVE = InstructionClass.INSTRUCTION_CLASS_FLOAT_MOVE;
    public static final InstructionClass FLOAT_ADD_32 = InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_32;
    public static final InstructionClass FLOAT_ADD_64 = InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_64;
    public static final InstructionClass FLOAT_MULTIPLY_32 = InstructionClass.INSTRUCTION_CLASS_FLOAT_MULTIPLY_32;
    public static final InstructionClass FLOAT_MULTIPLY_64 = InstructionClass.INSTRUCTION_CLASS_FLOAT_MULTIPLY_64;
    public static final InstructionClass FLOAT_FMA_32 = InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_32;
    public static final InstructionClass FLOAT_FMA_64 = InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_64;
    public static final InstructionClass FLOAT_DIVIDE_32 = InstructionClass.INSTRUCTION_CLASS_FLOAT_DIVIDE_32;
    public static final InstructionClass FLOAT_DIVIDE_64 = InstructionClass.INSTRUCTION_CLASS_FLOAT_DIVIDE_64;
    public static final InstructionClass FLOAT_SQRT_32 = InstructionClass.INSTRUCTION_CLASS_FLOAT_SQRT_32;
    public static final InstructionClass FLOAT_SQRT_64 = InstructionClass.INSTRUCTION_CLASS_FLOAT_SQRT_64;
    public static final InstructionClass FLOAT_COMPARE = InstructionClass.INSTRUCTION_CLASS_FLOAT_COMPARE;
    public static final InstructionClass FLOAT_SELECT = InstructionClass.INSTRUCTION_CLASS_FLOAT_SELECT;
    public static final InstructionClass FLOAT_CONVERT = InstructionClass.INSTRUCTION_CLASS_FLOAT_CONVERT;
    public static final InstructionClass TRANSFER = InstructionClass.INSTRUCTION_CLASS_TRANSFER;
    public static final InstructionClass VECTOR_LOAD = InstructionClass.INSTRUCTION_CLASS_VECTOR_LOAD;
    public static final InstructionClass VECTOR_STORE = InstructionClass.INSTRUCTION_CLASS_VECTOR_STORE;
    public static final InstructionClass VECTOR_MOVE = InstructionClass.INSTRUCTION_CLASS_VECTOR_MOVE;
    public static final InstructionClass VECTOR_ALU = InstructionClass.INSTRUCTION_CLASS_VECTOR_ALU;
    public static final InstructionClass VECTOR_SHIFT = InstructionClass.INSTRUCTION_CLASS_VECTOR_SHIFT;
    public static final InstructionClass VECTOR_MULTIPLY = InstructionClass.INSTRUCTION_CLASS_VECTOR_MULTIPLY;
    public static final InstructionClass VECTOR_SHUFFLE = InstructionClass.INSTRUCTION_CLASS_VECTOR_SHUFFLE;
    public static final InstructionClass VECTOR_REDUCE = InstructionClass.INSTRUCTION_CLASS_VECTOR_REDUCE;
    public static final InstructionClass VECTOR_FLOAT_ADD = InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_ADD;
    public static final InstructionClass VECTOR_FLOAT_MULTIPLY =
            InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_MULTIPLY;
    public static final InstructionClass VECTOR_FLOAT_FMA = InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_FMA;
    public static final InstructionClass VECTOR_FLOAT_DIVIDE = InstructionClass.INSTRUCTION_CLASS_VECTOR_FLOAT_DIVIDE;
    public static final InstructionClass VECTOR_CONVERT = InstructionClass.INSTRUCTION_CLASS_VECTOR_CONVERT;

    private Classes() {}
}

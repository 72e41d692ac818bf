package dev.weft.internal.backend.modulo;

/** A loop cannot be pipelined. The message says why, for a remark. */
final class UnsuitableLoopException extends Exception {
    private static final long serialVersionUID = 1;

    UnsuitableLoopException(String reason) {
        super(reason, null, false, false);
    }
}

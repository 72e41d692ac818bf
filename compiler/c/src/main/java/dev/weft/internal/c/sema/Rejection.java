package dev.weft.internal.c.sema;

/** Abandons a construct whose error has been reported. */
public final class Rejection extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Rejection() {
        super(null, null, false, false);
    }
}

package dev.weft.internal.ir;

/** The shape of an object in the frame. Each {@link Op#SLOT} value is an object of its own. */
public record Slot(long size, int alignment) implements Detail {}

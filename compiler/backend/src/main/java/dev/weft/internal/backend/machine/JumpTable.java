package dev.weft.internal.backend.machine;

import java.util.List;

/** The detail of a jump through a table: for each entry, an index among the block's successors. */
public record JumpTable(List<Integer> successors) {}

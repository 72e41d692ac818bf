package dev.weft.internal.backend.machine;

import java.util.List;

/** The detail of a computed goto: for each successor, the label by which the program knows it. */
public record LabelledTargets(List<String> labels) {}

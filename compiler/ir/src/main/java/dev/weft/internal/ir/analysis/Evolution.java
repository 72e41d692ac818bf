package dev.weft.internal.ir.analysis;

/** How a value changes with a loop: in iteration k it is start + k * step, in as many bits as it has. */
public record Evolution(Polynomial start, Polynomial step) {
    public boolean isInvariant() {
        return step.equals(Polynomial.ZERO);
    }

    public boolean hasConstantStep() {
        return step.isConstant();
    }

    /** The step, which must be a constant. */
    public long stride() {
        return step.constant();
    }

    /** The evolution without its constant: values with the same stream are always the same distance apart. */
    public Evolution stream() {
        return new Evolution(start.withoutConstant(), step);
    }

    public long offset() {
        return start.constant();
    }

    public Polynomial at(Polynomial iteration) {
        return start.plus(step.times(iteration));
    }
}

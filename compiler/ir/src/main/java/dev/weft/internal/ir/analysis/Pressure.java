package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Value;
import dev.weft.v1.Architecture;
import java.util.Collection;

/** The number of values that are live at once, for each bank of registers. Vectors count as floating. */
public record Pressure(int general, int floating) {
    public static final Pressure NONE = new Pressure(0, 0);

    /** The registers that the allocator has to give, in a function that keeps no frame pointer. */
    public static Pressure supply(Architecture architecture) {
        return switch (architecture) {
            case ARCHITECTURE_AARCH64 -> new Pressure(29, 32);
            case ARCHITECTURE_RISCV64 -> new Pressure(26, 32);
            default -> new Pressure(15, 16);
        };
    }

    public static Pressure of(Collection<Value> live) {
        int general = 0;
        for (Value value : live) {
            general += value.type().isGeneral() ? 1 : 0;
        }
        return new Pressure(general, live.size() - general);
    }

    /** The higher figure of each bank. */
    public Pressure max(Pressure other) {
        return new Pressure(Math.max(general, other.general), Math.max(floating, other.floating));
    }

    public boolean exceeds(Pressure other) {
        return general > other.general || floating > other.floating;
    }

    @Override
    public String toString() {
        return general + " general, " + floating + " floating";
    }
}

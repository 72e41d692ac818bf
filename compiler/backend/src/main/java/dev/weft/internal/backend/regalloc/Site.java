package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.MachineInstruction;
import org.jspecify.annotations.Nullable;

/** A place where a web is read or written, or passes a block's border. It is in one location over the whole extent. */
final class Site {
    final int from;
    int to;

    /** Whether the value comes from earlier code, rather than being made here. */
    final boolean receives;

    /** Whether the web gets a new value here. */
    boolean writes;

    /** Whether an instruction needs it in a register. Moves can reach it anywhere. */
    boolean needsRegister;

    /** Whether an instruction reads it, and can do so straight from the stack. */
    boolean foldsReload;

    /** The phi that defines the web here, if some of its operands belong to other webs. */
    @Nullable
    MachineInstruction phi;

    @Nullable
    Affinity affinities;

    /** The register, or {@link Web#MEMORY}. Meaningful only while the web is spilled or being split. */
    int location = Web.MEMORY;

    /**
     * A link of a list: a move between this site and another place, which vanishes if both are in one register.
     *
     * @param partner a virtual register of another web, or a physical register
     * @param position where the partner is at the other end of the move
     */
    record Affinity(
            Kind kind,
            int partner,
            int position,
            double frequency,
            @Nullable Affinity next) {
        enum Kind {
            TO_PARTNER,
            FROM_PARTNER,
            /** No move, only a shorter instruction. */
            PREFERENCE
        }
    }

    Site(int from, int to, boolean receives) {
        this.from = from;
        this.to = to;
        this.receives = receives;
    }

    void attract(Affinity.Kind kind, int partner, int position, double frequency) {
        affinities = new Affinity(kind, partner, position, frequency, affinities);
    }
}

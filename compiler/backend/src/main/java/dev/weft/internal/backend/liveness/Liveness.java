package dev.weft.internal.backend.liveness;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import java.util.Arrays;
import java.util.List;

/**
 * The virtual registers that are live into and out of each block.
 *
 * <p>A phi's operand is read at the end of its predecessor, and its result is written at the top of its block, so it is
 * not live in. The code need not be in SSA form.
 *
 * <p>Each register is solved by itself, by walking up from its exposed uses until definitions stop the walk (Appel's
 * path exploration). That costs time and memory in proportion to the answer rather than to blocks times registers,
 * treats endless and irreducible loops like any other, and yields sorted sets.
 */
public final class Liveness {
    private final int[][] liveIn;
    private final int[][] liveOut;

    private Liveness(int[][] liveIn, int[][] liveOut) {
        this.liveIn = liveIn;
        this.liveOut = liveOut;
    }

    public static Liveness of(MachineFunction function) {
        return new Solver(function).solve();
    }

    /** The registers live above the block's phis, in ascending order: the analysis's own array. */
    public int[] liveIn(MachineBlock block) {
        return liveIn[block.id()];
    }

    /** The registers live after the block's terminator, those that phis read included: the analysis's own array. */
    public int[] liveOut(MachineBlock block) {
        return liveOut[block.id()];
    }

    public boolean isLiveIn(MachineBlock block, int register) {
        return Arrays.binarySearch(liveIn[block.id()], register) >= 0;
    }

    private static final class Solver {
        private static final int DEFINES = 0;
        private static final int READS_ON_ENTRY = 1;
        private static final int READS_ON_EXIT = 2;
        private static final int KIND_BITS = 2;
        private static final int KIND_MASK = (1 << KIND_BITS) - 1;

        private final MachineFunction function;
        private final MachineBlock[] blocks;

        /** What blocks do to each register, as linked lists: a block's id and one of the kinds above. */
        private final IntList events = new IntList();

        private final IntList nextEvent = new IntList();
        private final int[] firstEvent;
        private final IntList[] in;
        private final IntList[] out;

        /** By block: the last register found to be defined there. */
        private final int[] defines;

        private final IntList pending = new IntList();

        Solver(MachineFunction function) {
            this.function = function;
            blocks = new MachineBlock[function.blockIdLimit()];
            firstEvent = new int[function.registerLimit()];
            Arrays.fill(firstEvent, -1);
            in = new IntList[blocks.length];
            out = new IntList[blocks.length];
            defines = new int[blocks.length];
            Arrays.setAll(in, id -> new IntList());
            Arrays.setAll(out, id -> new IntList());
        }

        Liveness solve() {
            int[] writtenIn = new int[function.registerLimit()];
            int[] readIn = new int[function.registerLimit()];
            for (MachineBlock block : function.blocks()) {
                blocks[block.id()] = block;
                scan(block, writtenIn, readIn);
            }
            for (int register = Register.FIRST_VIRTUAL; register < firstEvent.length; register++) {
                explore(register);
            }
            return new Liveness(toArrays(in), toArrays(out));
        }

        private void scan(MachineBlock block, int[] writtenIn, int[] readIn) {
            int stamp = block.id() + 1;
            for (MachineInstruction phi : block.phis()) {
                writtenIn[phi.defRegister(0)] = stamp;
                record(phi.defRegister(0), block, DEFINES);
                for (int i = 0; i < phi.uses().length; i++) {
                    record(phi.useRegister(i), block.predecessors().get(i), READS_ON_EXIT);
                }
            }
            for (MachineInstruction instruction : block.instructions()) {
                for (Operand use : instruction.uses()) {
                    if (writtenIn[use.register()] != stamp && readIn[use.register()] != stamp) {
                        readIn[use.register()] = stamp;
                        record(use.register(), block, READS_ON_ENTRY);
                    }
                }
                for (Operand def : instruction.defs()) {
                    if (writtenIn[def.register()] != stamp) {
                        writtenIn[def.register()] = stamp;
                        record(def.register(), block, DEFINES);
                    }
                }
            }
        }

        private void record(int register, MachineBlock block, int kind) {
            nextEvent.add(firstEvent[register]);
            firstEvent[register] = events.size();
            events.add(block.id() << KIND_BITS | kind);
        }

        private void explore(int register) {
            for (int event = firstEvent[register]; event >= 0; event = nextEvent.get(event)) {
                if ((events.get(event) & KIND_MASK) == DEFINES) {
                    defines[events.get(event) >> KIND_BITS] = register;
                }
            }
            for (int event = firstEvent[register]; event >= 0; event = nextEvent.get(event)) {
                int block = events.get(event) >> KIND_BITS;
                int kind = events.get(event) & KIND_MASK;
                if (kind == READS_ON_ENTRY) {
                    markIn(block, register);
                } else if (kind == READS_ON_EXIT) {
                    markOut(block, register);
                }
            }
            while (!pending.isEmpty()) {
                List<MachineBlock> predecessors = blocks[pending.removeLast()].predecessors();
                for (int i = 0; i < predecessors.size(); i++) {
                    markOut(predecessors.get(i).id(), register);
                }
            }
        }

        private void markIn(int block, int register) {
            if (!in[block].endsWith(register)) {
                in[block].add(register);
                pending.add(block);
            }
        }

        private void markOut(int block, int register) {
            if (!out[block].endsWith(register)) {
                out[block].add(register);
                if (defines[block] != register) {
                    markIn(block, register);
                }
            }
        }

        private static int[][] toArrays(IntList[] lists) {
            int[][] arrays = new int[lists.length][];
            Arrays.setAll(arrays, id -> lists[id].toArray());
            return arrays;
        }
    }
}

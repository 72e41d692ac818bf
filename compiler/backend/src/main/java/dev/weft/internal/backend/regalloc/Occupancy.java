package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.liveness.IntList;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which physical registers are taken at each position: <em>reserved</em> by an instruction's constraints, or
 * <em>held</em> by a web.
 */
final class Occupancy {
    private final RegisterFile file;
    private final List<Web> webs;
    private final int length;
    private final int[][] orders;
    private final PositionMasks reserved;
    private final PositionMasks held;

    /** What calls destroy beside their clobbers: the upper parts of all floating-point registers. */
    private final PositionMasks truncated;

    /** By register, then position: the id of the holder, if the register is held. */
    private final int[][] holders = new int[Register.FIRST_VIRTUAL][0];

    /** By web: pairs of a position and a register that is reserved there only to carry the web's own value. */
    private final @Nullable IntList[] exemptions;

    private long touched;

    Occupancy(RegisterFile file, List<Web> webs, int length) {
        this.file = file;
        this.webs = webs;
        this.length = length;
        orders = new int[][] {file.allocationOrder(Bank.INTEGER), file.allocationOrder(Bank.FLOAT)};
        reserved = new PositionMasks(length);
        held = new PositionMasks(length);
        truncated = new PositionMasks(length);
        exemptions = new IntList[webs.size()];
    }

    int[] order(Bank bank) {
        return orders[bank.ordinal()];
    }

    long allocatable(Bank bank) {
        return file.allocatable() & bank.mask();
    }

    long calleeSaved() {
        return file.calleeSaved();
    }

    /** The callee-saved registers that nothing uses yet, and that the function therefore need not save. */
    long unsaved() {
        return file.calleeSaved() & ~touched;
    }

    void reserve(int from, int to, long registers) {
        if (registers != 0) {
            reserved.add(from, to, registers);
            touched |= registers;
        }
    }

    void noteCall(int position) {
        truncated.add(position, position + 1, Bank.FLOAT.mask());
    }

    void exempt(Web web, int position, int register) {
        IntList list = exemptions[web.id];
        if (list == null) {
            list = new IntList();
            exemptions[web.id] = list;
        }
        list.add(position);
        list.add(register);
    }

    /** The registers that instructions keep from a web somewhere in a range. */
    long reserved(Web web, int from, int to) {
        long mask = web.width > file.preservedFloatBytes() ? truncated.union(from, to) : 0;
        int position = from;
        IntList exempt = exemptions[web.id];
        for (int i = exempt == null ? 0 : firstExemption(exempt, from); exempt != null && i < exempt.size(); i += 2) {
            int at = exempt.get(i);
            if (at >= to) {
                break;
            }
            if (at >= position) {
                mask |= reserved.union(position, at) | (reserved.union(at, at + 1) & ~(1L << exempt.get(i + 1)));
                position = at + 1;
            }
        }
        return mask | reserved.union(position, to);
    }

    private static int firstExemption(IntList exempt, int position) {
        int low = 0;
        int high = exempt.size() / 2;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (exempt.get(2 * middle) < position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return 2 * low;
    }

    long held(int from, int to) {
        return held.union(from, to);
    }

    long held(Ranges ranges) {
        return held.union(ranges);
    }

    /** The registers that are reserved or held somewhere in a range. */
    long taken(int from, int to) {
        return reserved.union(from, to) | held.union(from, to);
    }

    /** The first position in a range at which a register is held, or the range's end. */
    int nextHeld(int register, int from, int to) {
        return held.next(from, to, 1L << register);
    }

    /** The web in a register at a position where it is held. */
    Web holder(int register, int position) {
        return webs.get(holders[register][position]);
    }

    void hold(Web web, int from, int to, int register) {
        if (holders[register].length == 0) {
            holders[register] = new int[length];
        }
        Arrays.fill(holders[register], from, to, web.id);
        held.add(from, to, 1L << register);
        touched |= 1L << register;
    }

    void release(int from, int to, int register) {
        held.remove(from, to, 1L << register);
    }

    void assignWhole(Web web, int register) {
        web.setRegister(register);
        for (int i = 0; i < web.ranges.count(); i++) {
            hold(web, web.ranges.from(i), web.ranges.to(i), register);
        }
    }

    void assignPieces(Web web, List<Web.Piece> pieces) {
        web.setPieces(pieces);
        for (Web.Piece piece : pieces) {
            hold(web, piece.from(), piece.to(), piece.register());
        }
    }

    /** Takes all its registers from a web. */
    void unassign(Web web) {
        for (Web.Piece piece : web.pieces()) {
            release(piece.from(), piece.to(), piece.register());
        }
        web.setPieces(List.of());
    }
}

package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Places the copies of values that outlive a pass through the kernel.
 *
 * <p>A phi that is still needed after its back-edge value is written cannot share a register with it. The allocator would
 * put a move on the back edge, where it costs a jump too. Instead the old value is moved aside just before the new one
 * is written, which is where the {@link KernelModel} priced it. That move may in turn be another phi's back-edge value,
 * and so a chain forms, oldest first.
 */
final class KernelCopies {
    private static final int BACK_EDGE = 1;

    private KernelCopies() {}

    /** The later instructions are all those outside the kernel that may read its phis. */
    static void insert(MachineFunction function, Target target, MachineBlock kernel, List<MachineInstruction> later) {
        List<MachineInstruction> instructions = kernel.instructions();
        for (int index = instructions.size() - 1; index >= 0; index--) {
            MachineInstruction writer = instructions.get(index);
            List<MachineInstruction> moves = new ArrayList<>();
            for (MachineInstruction phi : kernel.phis()) {
                int next = phi.useRegister(BACK_EDGE);
                if (Arrays.stream(writer.defs()).noneMatch(def -> def.register() == next)) {
                    continue;
                }
                int old = phi.defRegister(0);
                List<Operand> readers = Stream.of(
                                instructions.subList(index + 1, instructions.size()), kernel.phis(), later)
                        .flatMap(List::stream)
                        .flatMap(instruction -> Arrays.stream(instruction.uses()))
                        .filter(use -> use.register() == old)
                        .toList();
                if (!readers.isEmpty()) {
                    int saved = function.newRegisterLike(old);
                    readers.forEach(use -> use.setRegister(saved));
                    moves.add(target.move(function.bank(old), function.width(old), saved, old)
                            .position(writer.position()));
                }
            }
            instructions.addAll(index, moves);
            index += moves.size();
        }
    }
}

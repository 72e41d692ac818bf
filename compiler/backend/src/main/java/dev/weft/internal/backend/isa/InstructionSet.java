package dev.weft.internal.backend.isa;

import dev.weft.internal.backend.emit.Syntax;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.legalize.Legality;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.select.InstructionSelector;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.backend.target.Target;
import java.util.List;

/** An architecture with the extensions of one profile and the options of one request. */
public interface InstructionSet extends Target, Legality {
    /** The selection patterns for one function. */
    InstructionSelector selector(Selection code);

    FrameCode frameCode();

    /** How to write one function, whose blocks are in their final order. */
    Syntax syntax(MachineFunction function);

    /** Directives that each object file needs once, such as notes for the linker. */
    default List<String> fileDirectives() {
        return List.of();
    }

    /** The last pass before emission, for what depends on the registers chosen, on offsets and on block order. */
    void finish(MachineFunction function);
}

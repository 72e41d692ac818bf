package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.codec.IrEncoder;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.Fragment;
import dev.weft.v1.IrModule;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;
import java.util.Optional;

/** A unit while a stage works on it: decoded, verified, and with the context that its passes report to. */
public final class OpenUnit {
    private final Unit unit;
    private final Module module;
    private final Function function;
    private final PassContext context;

    /** Opens a function's unit. Throws an {@link InvalidInputException} if its IR is malformed. */
    public OpenUnit(Unit unit, Settings settings, PassTimes times) {
        long start = System.nanoTime();
        this.unit = unit;
        module = IrDecoder.decode(unit.getModule());
        function = Optional.ofNullable(module.function(unit.getName()))
                .orElseThrow(() ->
                        new InvalidInputException("malformed IR: the unit has no function '" + unit.getName() + "'"));
        function.removeUnreachableBlocks();
        context = new PassContext(settings, module, function, times);
        times.add("decode", System.nanoTime() - start);
    }

    /** Whether a unit holds data, which only the scheduler stage reads, rather than a function. */
    public static boolean isData(Unit unit) {
        return unit.getName().isEmpty();
    }

    public Function function() {
        return function;
    }

    public PassContext context() {
        return context;
    }

    /** The constants that passes have made for the function, which no data unit holds. */
    public Module generatedData() {
        Module data = new Module();
        module.variables().stream()
                .filter(variable -> variable.symbol().has(Symbol.Trait.GENERATED))
                .forEach(data::add);
        return data;
    }

    /** The unit for the next stage: the function as it is now, and the bodies and constants that it still needs. */
    public Unit.Builder close() {
        IrModule.Builder message = IrEncoder.newModule();
        UnitContents contents = new UnitContents(function, module, UnitContents.Uses::of, variable -> true);
        contents.functions().forEach(needed -> message.addFunctions(IrEncoder.encode(needed)));
        contents.constants().forEach(needed -> message.addVariables(IrEncoder.encode(needed)));
        return unit.toBuilder()
                .setModule(message)
                .addAllRemarks(context.remarks())
                .addAllSnapshots(context.snapshots());
    }

    /** The finished unit, with the remarks and snapshots of all stages. */
    public CompiledUnit compiled(List<Fragment> fragments) {
        return CompiledUnit.newBuilder()
                .setName(unit.getName())
                .addAllFragments(fragments)
                .addAllRemarks(unit.getRemarksList())
                .addAllRemarks(context.remarks())
                .addAllSnapshots(unit.getSnapshotsList())
                .addAllSnapshots(context.snapshots())
                .build();
    }
}

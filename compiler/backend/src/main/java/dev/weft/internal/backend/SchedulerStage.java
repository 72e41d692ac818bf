package dev.weft.internal.backend;

import dev.weft.internal.backend.aarch64.Aarch64;
import dev.weft.internal.backend.emit.DataEmitter;
import dev.weft.internal.backend.isa.InstructionSet;
import dev.weft.internal.backend.riscv64.Riscv;
import dev.weft.internal.backend.x86_64.X86;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.unit.OpenUnit;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.Fragment;
import dev.weft.v1.Profile;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Snapshot;
import dev.weft.v1.Unit;
import java.util.ArrayList;
import java.util.List;

/** The last stage: turns each unit into assembly for the profile's architecture. */
public final class SchedulerStage {
    private SchedulerStage() {}

    /** The names of this stage's passes, in order. */
    public static List<String> passNames() {
        return Compilation.PASSES.names();
    }

    public static ScheduleResponse schedule(ScheduleRequest request) {
        Settings settings = Planner.planned(request.getSettings());
        InstructionSet target = targetOf(settings);
        PassTimes times = new PassTimes();
        ScheduleResponse.Builder response = ScheduleResponse.newBuilder();
        for (Unit unit : request.getUnitsList()) {
            if (OpenUnit.isData(unit)) {
                List<Fragment> data = DataEmitter.emit(
                        IrDecoder.decode(unit.getModule()), settings.getOptions(), target.fileDirectives());
                response.addUnits(CompiledUnit.newBuilder().addAllFragments(data));
            } else {
                OpenUnit open = new OpenUnit(unit, settings, times);
                List<Fragment> fragments = new ArrayList<>();
                fragments.add(Compilation.compile(open.function(), target, open.context()));
                fragments.addAll(DataEmitter.emit(open.generatedData(), settings.getOptions(), List.of()));
                response.addUnits(open.compiled(fragments));
            }
        }
        return response.addAllTimes(times.report(request.getTimed())).build();
    }

    /** Takes a function's unit only as far as a pass, for a tool that wants the snapshots and no code. */
    public static List<Snapshot> snapshotsThrough(String pass, Unit unit, Settings wanted) {
        Settings settings = Planner.planned(wanted);
        OpenUnit open = new OpenUnit(unit, settings, new PassTimes());
        Compilation.runThrough(pass, open.function(), targetOf(settings), open.context());
        return open.context().snapshots();
    }

    private static InstructionSet targetOf(Settings settings) {
        Profile profile = settings.getProfile();
        return switch (profile.getArchitecture()) {
            case ARCHITECTURE_X86_64 -> new X86(profile, settings.getOptions());
            case ARCHITECTURE_RISCV64 -> new Riscv(profile);
            case ARCHITECTURE_AARCH64 -> new Aarch64(profile, settings.getOptions());
            case ARCHITECTURE_UNSPECIFIED, UNRECOGNIZED ->
                throw new InvalidInputException("the profile names no architecture");
        };
    }
}

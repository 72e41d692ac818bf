package dev.weft.internal.ir.pass;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.codec.IrDigest;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.LoopSchedule;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Profile;
import dev.weft.v1.Remark;
import dev.weft.v1.RemarkKind;
import dev.weft.v1.Settings;
import dev.weft.v1.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a pass may read beside its function, and where it reports. One context serves one unit through one stage. */
public final class PassContext {
    private final Settings settings;
    private final Module module;
    private final Function function;
    private final List<Remark> remarks = new ArrayList<>();
    private final List<Snapshot> snapshots = new ArrayList<>();
    private final List<LoopSchedule> schedules = new ArrayList<>();
    private final Map<Class<?>, Object> derived = new HashMap<>();
    private final PassTimes times;
    private String text = "";
    private byte[] contentOfText = {};
    private String pass = "";
    private PassSetting setting = PassSetting.getDefaultInstance();

    public PassContext(Settings settings, Module module, Function function, PassTimes times) {
        this.settings = settings;
        this.module = module;
        this.function = function;
        this.times = times;
    }

    public Settings settings() {
        return settings;
    }

    public Profile profile() {
        return settings.getProfile();
    }

    /** Something that depends on the profile alone, made once for all the passes that ask. */
    public <T> T fromProfile(Class<T> kind, java.util.function.Function<Profile, T> maker) {
        return kind.cast(derived.computeIfAbsent(kind, absent -> maker.apply(profile())));
    }

    public CodeOptions options() {
        return settings.getOptions();
    }

    /** The unit: the function, the bodies that it inlines and the constants that it reads. */
    public Module module() {
        return module;
    }

    public boolean isAt(Level level) {
        return level.includes(options().getLevel());
    }

    /** Whether the running pass is to act wherever that is legal, whatever its cost model says. */
    public boolean isForced() {
        return setting.getMode() == PassMode.PASS_MODE_FORCED;
    }

    /** Whether a pass of any stage runs, given the level at which its table lists it. */
    public boolean isEnabled(String name, Level level) {
        return switch (setting(name).getMode()) {
            case PASS_MODE_OFF -> level == Level.REQUIRED;
            case PASS_MODE_FORCED -> true;
            case PASS_MODE_UNSPECIFIED, UNRECOGNIZED -> isAt(level);
        };
    }

    /** What the plan says of a pass of any stage. */
    public PassSetting setting(String name) {
        for (PassSetting planned : settings.getPlan().getPassesList()) {
            if (planned.getName().equals(name)) {
                return planned;
            }
        }
        return PassSetting.getDefaultInstance();
    }

    /** A parameter of the running pass. */
    public int parameter(String name, int otherwise) {
        long value = setting.getParametersOrDefault(name, otherwise);
        return (int) Math.max(0, Math.min(value, Integer.MAX_VALUE));
    }

    /** Says what the running pass did or found. Without a position, the remark points at the function. */
    public void applied(Position position, String message) {
        remark(RemarkKind.REMARK_KIND_APPLIED, position, message);
    }

    /** Says why the running pass did nothing, and what the user could change. */
    public void missed(Position position, String message) {
        remark(RemarkKind.REMARK_KIND_MISSED, position, message);
    }

    /** Adds a pipelined loop to the snapshot of the running pass. */
    public void describe(LoopSchedule schedule) {
        schedules.add(schedule);
    }

    public List<Remark> remarks() {
        return remarks;
    }

    public List<Snapshot> snapshots() {
        return snapshots;
    }

    /** A function's IR as text. Most passes change nothing, and to see that is much quicker than to print. */
    public String textOf(Function printed) {
        byte[] content = IrDigest.content(printed);
        if (!Arrays.equals(content, contentOfText)) {
            contentOfText = content;
            text = IrPrinter.print(printed);
        }
        return text;
    }

    String functionName() {
        return function.name();
    }

    PassTimes times() {
        return times;
    }

    List<LoopSchedule> schedules() {
        return schedules;
    }

    void begin(String name) {
        schedules.clear();
        pass = name;
        setting = setting(name);
    }

    private void remark(RemarkKind kind, Position position, String message) {
        remarks.add(Remark.newBuilder()
                .setPass(pass)
                .setKind(kind)
                .setFunction(function.name())
                .setMessage(message)
                .setPosition((position.isKnown() ? position : function.position()).toMessage())
                .build());
    }
}

package dev.weft.internal.cli.command;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.pass.PassTable;
import dev.weft.internal.ir.pass.PassTimes;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.internal.loop.LoopStage;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.PassMode;
import dev.weft.v1.Settings;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weft opt}. It runs in this process, and needs no server. */
@Command(name = "opt", description = "Run passes of the dataflow and loop stages on IR text, and print the result.")
final class OptCommand implements Runnable {
    @Option(
            names = {"-p", "--passes"},
            split = ",",
            paramLabel = "PASS",
            description = "The passes, in order. Without any, the IR is only verified and printed.")
    private List<String> passes = new ArrayList<>();

    @Option(names = "--force", description = "Have the passes act wherever that is legal, whatever it costs.")
    private boolean force;

    @Option(
            names = "--profile",
            paramLabel = "NAME|FILE",
            completionCandidates = ProfilesCommand.Choices.class,
            description = "The hardware.")
    private @Nullable String profile;

    @Option(names = "--remarks", description = "Print what the passes decided, on standard error.")
    private boolean remarks;

    @Option(names = "--list", description = "List the passes.")
    private boolean list;

    @Option(names = "-o", paramLabel = "FILE", description = "Write the result to a file.")
    private @Nullable Path output;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The IR. Default: standard input.")
    private String input = "-";

    @Override
    public void run() {
        Map<String, PassTable<Function>> tables = new LinkedHashMap<>();
        for (PassTable<Function> table : List.of(DataflowStage.PASSES, LoopStage.PASSES)) {
            table.names().forEach(name -> tables.putIfAbsent(name, table));
        }
        if (list) {
            tables.keySet().forEach(System.out::println);
            return;
        }
        for (String pass : passes) {
            if (!tables.containsKey(pass)) {
                throw Failure.input(
                        "unknown pass '" + pass + "'; the passes are " + String.join(", ", tables.keySet()));
            }
        }
        Module module = IrParser.parse(input, WeftCommand.readText(input));
        Verifier.verify(module);
        Settings settings = settings();
        for (Function function : module.functions()) {
            PassContext context = new PassContext(settings, module, function, new PassTimes());
            passes.forEach(pass -> Objects.requireNonNull(tables.get(pass)).run(pass, function, context));
            if (remarks) {
                context.remarks()
                        .forEach(remark -> System.err.println(remark.getFunction() + ": remark: " + remark.getMessage()
                                + " [" + remark.getPass() + "]"));
            }
        }
        String text = IrPrinter.print(module);
        if (output == null) {
            System.out.print(text);
        } else {
            WeftCommand.write(output, text.getBytes(StandardCharsets.UTF_8));
        }
    }

    private Settings settings() {
        Settings.Builder settings = Settings.newBuilder().setProfile(ProfilesCommand.load(profile));
        CodeOptions.Builder options = settings.getOptionsBuilder();
        options.setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2).setVerify(true);
        if (force) {
            passes.forEach(pass -> options.addPassesBuilder().setName(pass).setMode(PassMode.PASS_MODE_FORCED));
        }
        return Planner.planned(settings.build());
    }
}

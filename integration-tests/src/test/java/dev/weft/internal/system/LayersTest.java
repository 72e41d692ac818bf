package dev.weft.internal.system;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Dependencies point one way: from services to stages, to ir and profile, to the protocol. */
class LayersTest {
    private static final String[] COMPILER = {"ir", "profile", "c", "dataflow", "loop", "backend"};

    /** The modules under compiler/, and apart from them those under services/. */
    private static JavaClasses compiler;

    private static JavaClasses services;
    private static JavaClasses cli;

    @BeforeAll
    static void readClasses() throws IOException {
        compiler = classesOfModulesIn("compiler");
        services = classesOfModulesIn("services");
        cli = new ClassFileImporter().importPath(Shell.ROOT.resolve("cli/target/classes"));
    }

    private static JavaClasses classesOfModulesIn(String folder) throws IOException {
        try (Stream<Path> modules = Files.list(Shell.ROOT.resolve(folder))) {
            return new ClassFileImporter()
                    .importPaths(modules.map(module -> module.resolve("target/classes"))
                            .filter(Files::isDirectory)
                            .toList());
        }
    }

    private static String[] packages(String... names) {
        return Stream.of(names).map(name -> "dev.weft.internal." + name + "..").toArray(String[]::new);
    }

    @Test
    void stagesDoNotKnowEachOther() {
        LayeredArchitecture layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
        for (String name : COMPILER) {
            layers = layers.layer(name).definedBy(packages(name));
        }
        for (String stage : List.of("c", "dataflow", "loop", "backend")) {
            layers = layers.whereLayer(stage).mayNotBeAccessedByAnyLayer();
        }
        layers.whereLayer("profile").mayNotAccessAnyLayer().check(compiler);
    }

    @Test
    void theCompilerIsPlainJava() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.grpc..", "io.quarkus..", "jakarta..", "org.apache.kafka..", "java.net..")
                .check(compiler);
    }

    @Test
    void neitherCompilerNorServiceRunsAProgram() {
        for (JavaClasses classes : List.of(compiler, services)) {
            noClasses()
                    .should()
                    .dependOnClassesThat()
                    .belongToAnyOf(ProcessBuilder.class, Process.class)
                    .check(classes);
        }
    }

    @Test
    void clientAndServicesMeetOnlyInTheProtocol() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("cli"))
                .check(services);
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("runtime", "gateway"))
                .check(cli);
        noClasses()
                .that()
                .resideOutsideOfPackages(packages("cli.explain"))
                .and()
                .doNotHaveSimpleName("PassNames")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("backend"))
                .check(cli);
    }

    @Test
    void theGatewayKnowsNoStage() {
        noClasses()
                .that()
                .resideInAnyPackage(packages("runtime", "gateway"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("c", "dataflow", "loop", "backend"))
                .check(services);
    }

    @Test
    void targetsAreKnownOnlyToTheBackEndsRoot() {
        noClasses()
                .that()
                .resideOutsideOfPackages("dev.weft.internal.backend", "..x86_64..", "..aarch64..", "..riscv64..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("backend.x86_64", "backend.aarch64", "backend.riscv64"))
                .check(compiler);
    }
}

package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.schedule.MemoryOrder;
import dev.weft.internal.ir.analysis.Dependences;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Checks a kernel against its loop, without the dependence graph. It replays a run of the pipeline as a sequence of
 * operations and iterations, and demands that each happens once, after those whose registers it reads in the original
 * loop, and in the original order with every access that may touch the same bytes.
 */
final class KernelChecker {
    private final Kernel kernel;
    private final LoopBody body;
    private final int trips;
    /** By iteration and operation: when it happens, counting from 1. */
    private final int[][] when;

    private KernelChecker(Kernel kernel) {
        this.kernel = kernel;
        body = kernel.graph().body();
        trips = (kernel.stages() + 2) * kernel.graph().unroll();
        when = new int[trips][body.size()];
    }

    static void check(Kernel kernel) {
        KernelChecker checker = new KernelChecker(kernel);
        checker.replay();
        checker.checkRegisters();
        checker.checkMemory();
    }

    private void replay() {
        KernelGraph graph = kernel.graph();
        require(Arrays.stream(kernel.order()).distinct().count() == graph.size(), "a node is missing or repeated", -1);
        require(kernel.order()[graph.size() - 1] == graph.branch(), "the branch is not last", -1);
        int clock = 0;
        for (int pass = 0; pass < trips / graph.unroll() + kernel.stages(); pass++) {
            for (int node : kernel.order()) {
                int iteration = (pass - kernel.stage()[node]) * graph.unroll() + graph.iteration(node);
                if (node < graph.operationCount() && iteration >= 0 && iteration < trips) {
                    when[iteration][graph.operation(node)] = ++clock;
                }
            }
        }
        require(clock == trips * body.size(), "not every operation runs once in each iteration", -1);
    }

    private void checkRegisters() {
        Map<Integer, Integer> writers = new HashMap<>();
        for (int operation = 0; operation < body.size(); operation++) {
            for (Operand def : body.operation(operation).defs()) {
                writers.put(def.register(), operation);
            }
        }
        for (int iteration = 0; iteration < trips; iteration++) {
            for (int reader = 0; reader < body.size(); reader++) {
                Operand[] uses = body.operation(reader).uses();
                for (int use = 0; use < uses.length; use++) {
                    int register = uses[use].register();
                    int from = iteration;
                    for (var link = body.carried(register); link != null && from >= 0; link = body.carried(register)) {
                        from -= link.distance();
                        register = link.source();
                    }
                    Integer writer = from < 0 || body.isFolded(reader, use) ? null : writers.get(register);
                    require(writer == null || when[from][writer] < when[iteration][reader], "read too early", reader);
                }
            }
        }
    }

    private void checkMemory() {
        for (int first = 0; first < body.size(); first++) {
            for (int second = 0; second < body.size(); second++) {
                MachineInstruction one = body.operation(first);
                MachineInstruction other = body.operation(second);
                if (MemoryOrder.isAccess(one)
                        && MemoryOrder.isAccess(other)
                        && (one.writesMemory() || other.writesMemory())) {
                    checkPair(first, second, body.memory().overlap(one, other));
                }
            }
        }
    }

    private void checkPair(int first, int second, Dependences.Distances overlap) {
        for (int early = 0; early < trips; early++) {
            for (int late = first < second ? early : early + 1; late < trips; late++) {
                boolean meet = overlap.contains(late - early);
                require(!meet || when[early][first] < when[late][second], "passed an access to the same bytes", second);
            }
        }
    }

    private void require(boolean condition, String problem, int operation) {
        if (!condition) {
            throw new IllegalStateException(
                    "wrong kernel: " + problem + (operation < 0 ? "" : ": " + body.operation(operation)));
        }
    }
}

package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.pass.Level;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.PassMode;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Settings;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides, for a whole file, which calls are inlined, and flags them. It runs before the file is cut into units, so
 * that a unit holds exactly the bodies that its function takes in; the dataflow stage then does as the flags say.
 *
 * <p>Functions are weighed bottom-up, each with what it inlines itself. A call is inlined if the callee demands it, if
 * it is the only use of a static function, or if the growth is under a limit that rises in loops, with the
 * {@code inline} keyword and with constant arguments that settle something. A call to a function that is not weighed
 * yet closes a cycle and stays.
 */
public final class InliningPlan {
    /** The name of the pass that inlines, under which the plan is turned off and tuned. */
    public static final String PASS = "inline";

    /** Beyond this size a function takes in only what hardly grows it. */
    private static final int LARGE_FUNCTION = 3000;
    /** Beyond this size a function takes in nothing, lest a chain of demands grow without bound. */
    private static final int HUGE_FUNCTION = 400_000;
    /** A frame that is larger stays its own: the caller may recurse, or seldom make the call. */
    private static final int LARGE_FRAME = 512;

    private final Module module;
    private final CodeOptions options;
    private final boolean enabled;
    private final int growthLimit;
    private final Map<Function, InliningCost> costs = new HashMap<>();
    private final Set<Function> weighed = new HashSet<>();
    private final Map<String, Integer> references = new HashMap<>();

    private InliningPlan(Module module, Settings settings) {
        this.module = module;
        this.options = settings.getOptions();
        PassSetting setting = settings.getPlan().getPassesList().stream()
                .filter(pass -> pass.getName().equals(PASS))
                .findFirst()
                .orElse(PassSetting.getDefaultInstance());
        enabled = setting.getMode() == PassMode.PASS_MODE_FORCED
                || (setting.getMode() != PassMode.PASS_MODE_OFF && Level.O1.includes(options.getLevel()));
        int byLevel = Level.O3.includes(options.getLevel()) ? 30 : Level.SPEED.includes(options.getLevel()) ? 14 : 1;
        growthLimit =
                (int) Math.max(0, Math.min(setting.getParametersOrDefault("max-growth", byLevel), LARGE_FUNCTION));
    }

    /** Sets {@link Flag#INLINE} on the calls that are to be inlined. The flagged calls form no cycle. */
    public static void mark(Module module, Settings settings) {
        InliningPlan plan = new InliningPlan(module, settings);
        if (plan.enabled || module.functions().stream().anyMatch(InliningPlan::isDemanded)) {
            plan.countReferences();
            plan.weighBottomUp();
        }
    }

    /** Whether a body can stand for a call: the two agree on every parameter and result. */
    public static boolean fits(Value call, Function callee) {
        return agree(call.signature().parameters(), callee.signature().parameters())
                && agree(call.signature().results(), callee.signature().results());
    }

    /** Whether a copy of a function's body, in any frame, means the same. */
    public static boolean isCopyable(Function function) {
        InliningCost cost = new InliningCost(function);
        return !cost.isUncopyable && !cost.usesFrame;
    }

    private static boolean agree(List<Signature.Piece> given, List<Signature.Piece> wanted) {
        boolean agree = given.size() == wanted.size();
        for (int i = 0; agree && i < given.size(); i++) {
            Signature.Piece one = given.get(i);
            Signature.Piece other = wanted.get(i);
            agree = one.type() == other.type() && one.place() == other.place() && one.size() == other.size();
        }
        return agree;
    }

    private static boolean isDemanded(Function function) {
        return function.has(Function.Attribute.ALWAYS_INLINE);
    }

    /** Counts the uses of each function by data, and by the functions that the object file will need. */
    private void countReferences() {
        Deque<Function> pending = new ArrayDeque<>();
        for (Function function : module.functions()) {
            if (!function.symbol().isRemovable() && function.symbol().has(Symbol.Trait.DEFINED)) {
                refer(function.symbol(), 1, pending);
            }
        }
        module.aliases().forEach(alias -> refer(alias.target(), 1, pending));
        for (Variable variable : module.variables()) {
            for (Variable.Datum datum : variable.contents()) {
                if (datum instanceof Variable.Address address) {
                    refer(address.symbol(), 1, pending);
                }
            }
        }
        while (!pending.isEmpty()) {
            for (Value address : pending.pop().addresses()) {
                refer(address.symbol(), address.userCount(), pending);
            }
        }
    }

    private void refer(Symbol symbol, int uses, Deque<Function> pending) {
        Function function = module.function(symbol.name());
        if (function != null && uses > 0 && references.merge(symbol.name(), uses, Integer::sum) == uses) {
            pending.push(function);
        }
    }

    private void weighBottomUp() {
        record Visit(Function function, Iterator<InliningCost.Site> sites) {}
        // A cycle is cut at the call back to where the walk entered it, which had better not demand inlining.
        List<Function> roots = new ArrayList<>(module.functions());
        roots.sort(Comparator.comparing(InliningPlan::isDemanded));
        costs.putAll(InParallel.map(roots, InliningCost::new));
        Set<Function> entered = new HashSet<>();
        Deque<Visit> path = new ArrayDeque<>();
        for (Function root : roots) {
            if (entered.add(root)) {
                path.push(new Visit(root, cost(root).sites.iterator()));
            }
            while (!path.isEmpty()) {
                Visit visit = path.element();
                if (!visit.sites.hasNext()) {
                    decide(path.pop().function);
                    continue;
                }
                Function callee = callee(visit.sites.next());
                if (callee != null && entered.add(callee)) {
                    path.push(new Visit(callee, cost(callee).sites.iterator()));
                }
            }
        }
    }

    private InliningCost cost(Function function) {
        return Objects.requireNonNull(costs.get(function));
    }

    private @Nullable Function callee(InliningCost.Site site) {
        return module.function(site.call().operand(0).symbol().name());
    }

    private void decide(Function caller) {
        InliningCost total = cost(caller);
        LoopForest loops = total.hasLoop && !total.sites.isEmpty() ? new LoopForest(caller) : null;
        for (InliningCost.Site site : total.sites) {
            Function callee = callee(site);
            if (callee == null || !isLegal(site.call(), callee) || total.size > HUGE_FUNCTION) {
                continue;
            }
            int depth = loops == null ? 0 : loops.depth(site.call().block());
            if (isDemanded(callee) || (enabled && pays(caller, site, callee, depth))) {
                site.call().set(Flag.INLINE);
                total.size += growth(site.call(), callee);
                total.frameBytes += cost(callee).frameBytes;
                total.hasLoop |= cost(callee).hasLoop;
                total.usesFrame |= cost(callee).usesFrame;
            }
        }
        weighed.add(caller);
    }

    private boolean isLegal(Value call, Function callee) {
        // A definition that is declared inline promises that any other one means the same.
        boolean promised = isDemanded(callee)
                || (callee.has(Function.Attribute.INLINE_HINT)
                        && callee.symbol().linkage() != Symbol.Linkage.WEAK);
        return weighed.contains(callee)
                && !cost(callee).isUncopyable
                && !callee.has(Function.Attribute.NO_INLINE)
                && (promised || !callee.symbol().isReplaceable(options.getRelocation()))
                && !call.has(Flag.RETURNS_TWICE)
                && fits(call, callee);
    }

    private int growth(Value call, Function callee) {
        return cost(callee).size - InliningCost.weight(call);
    }

    private boolean pays(Function caller, InliningCost.Site site, Function callee, int loopDepth) {
        InliningCost cost = cost(callee);
        int growth = growth(site.call(), callee);
        boolean losesRestrict =
                cost.hasLoop && callee.signature().parameters().stream().anyMatch(Signature.Piece::restricted);
        if (cost.usesFrame
                || cost.frameBytes > LARGE_FRAME
                || losesRestrict
                || !callee.symbol().section().isEmpty()) {
            return false;
        }
        if (growth <= 1) {
            return true;
        }
        if (callee.has(Function.Attribute.COLD)
                || cost(caller).size + growth > (growth > growthLimit ? 1 : 4) * LARGE_FUNCTION) {
            return false;
        }
        if (callee.symbol().isRemovable() && references.getOrDefault(callee.name(), 0) == 1) {
            return true;
        }
        if (site.cold() || caller.has(Function.Attribute.COLD)) {
            return false;
        }
        int limit = growthLimit * (callee.has(Function.Attribute.INLINE_HINT) ? 5 : 1)
                + growthLimit * 2 * Math.min(loopDepth, 2);
        return growth <= limit + Math.min(constantSavings(site.call(), cost), 3 * growthLimit);
    }

    private static int constantSavings(Value call, InliningCost cost) {
        int saving = 0;
        for (int i = 1; i < call.operandCount(); i++) {
            Value argument = call.operand(i);
            Value source = argument.op().isConversion() ? argument.operand(0) : argument;
            if (source.isConstant() || source.is(Op.GLOBAL)) {
                saving += cost.savingIfConstant(i - 1);
            } else if (source.is(Op.SLOT)) {
                // The local may become a register once no call needs its address.
                saving += 5;
            }
        }
        return saving;
    }
}

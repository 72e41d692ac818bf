package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where pointers come from, and whether the address of an object gets out of sight.
 *
 * <p>An <i>origin</i> of a pointer is what is left when additions, phis and selects are followed back: a slot, a
 * global, a parameter, a load, a call. An object <i>escapes</i> when a pointer to it is stored, turned into an integer
 * or given to a function that may keep it. Both are found on demand and remembered.
 */
final class Origins {
    /** The answer for a pointer with too many origins, or too long a way to them. */
    private static final Value[] UNKNOWN = {};

    private static final int MAX_ORIGINS = 4;
    private static final int MAX_VISITS = 96;

    /** Library functions that keep none of their arguments, though they may return one. */
    private static final Set<String> FORGETFUL = Set.of(
            "memcmp", "memcpy", "memmove", "memset", "memchr", "strlen", "strnlen", "strcmp", "strncmp", "strcpy",
            "strncpy", "strcat", "strchr", "strrchr", "frexp", "modf", "free");

    private final Function function;
    private final Map<Value, Value[]> merged = new HashMap<>();
    private final BitSet examined = new BitSet();
    private final BitSet escaped = new BitSet();
    private @Nullable Boolean callsSetjmp;

    Origins(Function function) {
        this.function = function;
    }

    /** The pointer less all additions. */
    static Value strip(Value pointer) {
        Value base = pointer;
        for (int step = 0; step < MAX_VISITS && base.is(Op.PTRADD); step++) {
            base = base.operand(0);
        }
        return base;
    }

    /** Whether a stripped pointer is not yet an origin. */
    static boolean isMerge(Value base) {
        return base.is(Op.PHI) || base.is(Op.SELECT) || base.is(Op.PTRADD);
    }

    /** The origins of a phi or a select; none if they are not known. */
    Value[] of(Value merge) {
        Value[] origins = merged.get(merge);
        if (origins == null || isStale(origins)) {
            origins = search(merge);
        }
        return origins;
    }

    boolean escapes(Value object) {
        if (!examined.get(object.id())) {
            examined.set(object.id());
            if (callsSetjmp == null) {
                callsSetjmp = function.callsSetjmp();
            }
            // After a longjmp any call has led back into this function, which sees all its objects.
            escaped.set(object.id(), callsSetjmp || findEscape(object));
        }
        return escaped.get(object.id());
    }

    private static boolean isStale(Value[] origins) {
        for (Value origin : origins) {
            if ((!origin.isPlaced() && !origin.op().isLeaf()) || isMerge(origin)) {
                return true;
            }
        }
        return false;
    }

    private Value[] search(Value merge) {
        List<Value> visited = new ArrayList<>(List.of(merge));
        List<Value> origins = new ArrayList<>();
        for (int next = 0; next < visited.size(); next++) {
            Value value = visited.get(next);
            int end = value.is(Op.PTRADD) ? 1 : value.operandCount();
            for (int i = value.is(Op.SELECT) ? 1 : 0; i < end; i++) {
                Value base = strip(value.operand(i));
                List<Value> list = isMerge(base) ? visited : origins;
                if (!base.is(Op.UNDEF) && !list.contains(base)) {
                    list.add(base);
                }
                if (visited.size() > MAX_VISITS || origins.size() > MAX_ORIGINS) {
                    merged.put(merge, UNKNOWN);
                    return UNKNOWN;
                }
            }
        }
        Value[] found = origins.toArray(UNKNOWN);
        for (Value value : found.length == 1 ? visited : List.of(merge)) {
            merged.put(value, found);
        }
        return found;
    }

    private static boolean findEscape(Value object) {
        Set<Value> merges = new HashSet<>();
        Deque<Value> pending = new ArrayDeque<>(List.of(object));
        while (!pending.isEmpty()) {
            Value pointer = pending.pop();
            for (int i = 0; i < pointer.userCount(); i++) {
                Value user = pointer.user(i);
                if (user.is(Op.PTRADD) || (isMerge(user) && merges.add(user))) {
                    pending.push(user);
                } else if (!isMerge(user) && keeps(user, pointer)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static boolean keeps(Value user, Value pointer) {
        return switch (user.op()) {
            case LOAD, MASKED_LOAD, MEMCPY, MEMSET, PREFETCH, ICMP, RETURN -> false;
            case STORE, MASKED_STORE -> user.operand(1) == pointer;
            case CALL -> callKeeps(user, pointer);
            default -> true;
        };
    }

    private static boolean callKeeps(Value call, Value pointer) {
        boolean mayReturnIt = !call.isUnused() && (call.type() == Type.PTR || call.type() == Type.TUPLE);
        Symbol callee = call.callee();
        if (callee != null && call.has(Flag.BUILTIN) && FORGETFUL.contains(callee.name())) {
            return mayReturnIt;
        }
        for (int i = 1; i < call.operandCount(); i++) {
            Signature.Place place = call.signature().parameters().get(i - 1).place();
            boolean lent =
                    place == Signature.Place.STACK_COPY || (place == Signature.Place.RESULT_ADDRESS && !mayReturnIt);
            if (call.operand(i) == pointer && !lent) {
                return true;
            }
        }
        return call.operand(0) == pointer;
    }
}

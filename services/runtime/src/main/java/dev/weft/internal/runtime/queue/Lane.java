package dev.weft.internal.runtime.queue;

/** The unit of fairness: one tenant's blocking calls, or one tenant's submitted jobs. */
public record Lane(String tenant, boolean interactive) {
    /** How many turns in a row the lane gets when others are waiting too. */
    int weight() {
        return interactive ? 4 : 1;
    }
}

package dev.weft.internal.cli.cluster;

import java.util.List;

/**
 * One process of the local cluster. Its second port is the broker's controller, or a service's health and metrics;
 * Redis has no use for it.
 */
public record Member(String role, int replica, int port, int secondPort) {
    static final String BROKER = "kafka";
    static final String REDIS = "redis";
    static final String GATEWAY = "gateway";
    static final List<String> SERVICES = List.of(GATEWAY, "parser", "dataflow", "loop", "scheduler");
    static final String HOST = "127.0.0.1";

    public String name() {
        return isService() ? role + "-" + replica : role;
    }

    public boolean isService() {
        return SERVICES.contains(role);
    }

    public boolean isGateway() {
        return role.equals(GATEWAY);
    }

    public String address() {
        return HOST + ":" + port;
    }

    /** Where a service answers /q/health and /q/metrics. */
    public String managementAddress() {
        return HOST + ":" + secondPort;
    }
}

/**
 * The cache and the jobs' store on Redis 7 or later.
 * Cache keys expire and may be evicted; the keys of jobs have no expiry, and must be kept.
 */
package dev.weft.internal.cluster.redis;

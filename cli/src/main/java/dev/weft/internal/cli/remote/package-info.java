/**
 * Reaching a gateway: the embedded server or those of WEFT_SERVER,
 * with TLS, the token and retries.
 */
package dev.weft.internal.cli.remote;

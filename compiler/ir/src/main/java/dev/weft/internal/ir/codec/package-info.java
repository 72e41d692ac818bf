/**
 * The IR to and from its protobuf messages. Encoding is canonical: equal IR gives equal bytes.
 */
package dev.weft.internal.ir.codec;

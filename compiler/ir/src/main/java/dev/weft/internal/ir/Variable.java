package dev.weft.internal.ir;

import com.google.protobuf.ByteString;
import java.util.List;

/** The definition of a variable. Its contents ascend by offset and do not overlap; gaps hold zeros. */
public record Variable(Symbol symbol, List<Datum> contents) {

    /** A part of the initial value. */
    public sealed interface Datum {
        long offset();

        long size();
    }

    /** Plain bytes. */
    public record Bytes(long offset, ByteString data) implements Datum {
        @Override
        public long size() {
            return data.size();
        }
    }

    /** The address of a symbol plus an addend, less that of the label {@code minus} unless that is empty. */
    public record Address(long offset, long size, Symbol symbol, long addend, String minus) implements Datum {}

    public Variable {
        contents = List.copyOf(contents);
    }
}

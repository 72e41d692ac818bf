package dev.weft.internal.c.type;

/** The binary floating-point encodings. */
public enum FloatFormat {
    SINGLE(24, 8),
    DOUBLE(53, 11),
    /** The 80-bit format of the x87, which stores the leading bit of its significand. */
    X87(64, 15),
    QUAD(113, 15);

    private final int precision;
    private final int exponentBits;

    FloatFormat(int precision, int exponentBits) {
        this.precision = precision;
        this.exponentBits = exponentBits;
    }

    /** The bits of the significand, the leading one included. */
    public int precision() {
        return precision;
    }

    public int exponentBits() {
        return exponentBits;
    }

    /** The width of the stored significand. */
    public int storedBits() {
        return this == X87 ? precision : precision - 1;
    }

    public int signBit() {
        return storedBits() + exponentBits;
    }

    /** The exponent of the largest finite number, which is also the bias. */
    public int maxExponent() {
        return (1 << (exponentBits - 1)) - 1;
    }

    /** The exponent of the smallest normal number. */
    public int minExponent() {
        return 1 - maxExponent();
    }
}

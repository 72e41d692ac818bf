package dev.weft.internal.ir.analysis;

import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A sum of products of values, with whole coefficients, modulo 2^64. Equal polynomials have equal terms. */
public record Polynomial(List<Term> terms, long constant) {
    public static final Polynomial ZERO = of(0);

    /** A value, widened to 64 bits with its sign or with zeros. */
    public record Factor(Value value, boolean unsigned) implements Comparable<Factor> {
        @Override
        public int compareTo(Factor other) {
            return value != other.value
                    ? Integer.compare(value.id(), other.value.id())
                    : Boolean.compare(unsigned, other.unsigned);
        }
    }

    /** A coefficient other than zero, times one or more factors in order. */
    public record Term(long coefficient, List<Factor> factors) {
        private int compareFactors(Term other) {
            int order = Integer.compare(factors.size(), other.factors.size());
            for (int i = 0; order == 0 && i < factors.size(); i++) {
                order = factors.get(i).compareTo(other.factors.get(i));
            }
            return order;
        }

        private boolean isPointer() {
            return coefficient == 1
                    && factors.size() == 1
                    && factors.get(0).value().type() == Type.PTR;
        }
    }

    public static Polynomial of(long constant) {
        return new Polynomial(List.of(), constant);
    }

    public static Polynomial of(Factor factor) {
        return new Polynomial(List.of(new Term(1, List.of(factor))), 0);
    }

    /** A value as it is, not looked into. */
    public static Polynomial of(Value value) {
        return value.isConstant() ? of(value.immediate()) : of(new Factor(value, false));
    }

    public boolean isConstant() {
        return terms.isEmpty();
    }

    public Polynomial withoutConstant() {
        return new Polynomial(terms, 0);
    }

    /** The most factors that a term has. */
    public int degree() {
        return terms.isEmpty() ? 0 : terms.get(terms.size() - 1).factors().size();
    }

    /** Whether a loop computes none of the factors. */
    public boolean isInvariantIn(Loop loop) {
        return terms.stream()
                .allMatch(term -> term.factors().stream().noneMatch(factor -> loop.contains(factor.value())));
    }

    public Polynomial plus(long number) {
        return new Polynomial(terms, constant + number);
    }

    public Polynomial plus(Polynomial other) {
        List<Term> all = new ArrayList<>(terms);
        all.addAll(other.terms);
        return collect(all, constant + other.constant);
    }

    public Polynomial minus(Polynomial other) {
        return plus(other.times(-1));
    }

    public Polynomial times(long number) {
        return collect(scaled(number), constant * number);
    }

    public Polynomial times(Polynomial other) {
        List<Term> all = scaled(other.constant);
        all.addAll(other.scaled(constant));
        for (Term left : terms) {
            for (Term right : other.terms) {
                List<Factor> factors = Stream.concat(left.factors().stream(), right.factors().stream())
                        .sorted()
                        .toList();
                all.add(new Term(left.coefficient() * right.coefficient(), factors));
            }
        }
        return collect(all, constant * other.constant);
    }

    /** Computes the polynomial in a type. An address is its pointer plus the rest, so it keeps its object. */
    public Value emit(Builder builder, Type type) {
        if (type == Type.PTR) {
            Term base = terms.stream().filter(Term::isPointer).findFirst().orElse(null);
            if (base == null) {
                return builder.emit(Op.BITCAST, Type.PTR, emit(builder, Type.I64));
            }
            Polynomial index =
                    new Polynomial(terms.stream().filter(term -> term != base).toList(), 0);
            Value pointer = base.factors().get(0).value();
            return builder.offset(
                    index.isConstant() ? pointer : builder.binary(Op.PTRADD, pointer, index.emit(builder, Type.I64)),
                    constant);
        }
        Value sum = null;
        for (Term term : terms.stream()
                .sorted(Comparator.comparing(term -> term.coefficient() < 0))
                .toList()) {
            boolean subtract = sum != null && term.coefficient() < 0;
            Value product = product(builder, type, term.factors(), subtract ? -term.coefficient() : term.coefficient());
            sum = sum == null ? product : builder.binary(subtract ? Op.SUB : Op.ADD, sum, product);
        }
        if (sum == null) {
            return builder.constant(type, constant);
        }
        return constant == 0 ? sum : builder.binary(Op.ADD, sum, constant);
    }

    private static Value product(Builder builder, Type type, List<Factor> factors, long coefficient) {
        Value product = widened(builder, type, factors.get(0));
        for (Factor factor : factors.subList(1, factors.size())) {
            product = builder.binary(Op.MUL, product, widened(builder, type, factor));
        }
        return coefficient == 1 ? product : builder.binary(Op.MUL, product, coefficient);
    }

    private static Value widened(Builder builder, Type type, Factor factor) {
        Value value = factor.value();
        return builder.resize(
                value.type() == Type.PTR ? builder.emit(Op.BITCAST, Type.I64, value) : value, type, !factor.unsigned());
    }

    private List<Term> scaled(long number) {
        List<Term> scaled = new ArrayList<>(terms.size());
        terms.forEach(term -> scaled.add(new Term(term.coefficient() * number, term.factors())));
        return scaled;
    }

    private static Polynomial collect(List<Term> terms, long constant) {
        terms.sort(Term::compareFactors);
        List<Term> collected = new ArrayList<>(terms.size());
        for (Term term : terms) {
            int last = collected.size() - 1;
            boolean repeats = last >= 0 && collected.get(last).compareFactors(term) == 0;
            long coefficient =
                    term.coefficient() + (repeats ? collected.remove(last).coefficient() : 0);
            if (coefficient != 0) {
                collected.add(new Term(coefficient, term.factors()));
            }
        }
        return new Polynomial(collected, constant);
    }
}

package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.abi.Passing;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Function.Attribute;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Signature.Piece;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lowers one function: receives its parameters, returns its result, and holds the parts that lower its body. */
final class FunctionLowering {
    private static final Map<Symbol.Flag, Attribute> ATTRIBUTES = Map.of(
            Symbol.Flag.ALWAYS_INLINE, Attribute.ALWAYS_INLINE,
            Symbol.Flag.NO_INLINE, Attribute.NO_INLINE,
            Symbol.Flag.INLINE, Attribute.INLINE_HINT,
            Symbol.Flag.COLD, Attribute.COLD,
            Symbol.Flag.HOT, Attribute.HOT,
            Symbol.Flag.NO_STACK_PROTECTOR, Attribute.NO_STACK_PROTECTOR);

    final Lowering file;
    final Emitter code;
    final Memory memory;
    final Marshalling marshalling;
    final Places places;
    final Initializers initializers;
    final Calls calls;
    final Casts casts;
    final Operations operations;
    final Conditions conditions;
    final Expressions expressions;
    final Statements statements;
    final Intrinsics intrinsics;

    private final Function source;
    private final Function.Body body;
    private final dev.weft.internal.ir.Function target;
    private final CallingConvention convention;
    private final Passing result;
    private final List<Passing> parameters = new ArrayList<>();

    FunctionLowering(Lowering file, Function source) {
        this.file = file;
        this.source = source;
        body = Objects.requireNonNull(source.body());
        convention = file.newConvention();
        result = convention.result(source.signature().result());
        target = new dev.weft.internal.ir.Function(file.symbols.of(source), signature());
        code = new Emitter(target, file, source.at());
        memory = new Memory(code, file.shapes);
        marshalling = new Marshalling(memory, file.shapes);
        places = new Places(this, body.locals().size());
        initializers = new Initializers(this);
        calls = new Calls(this);
        casts = new Casts(this);
        operations = new Operations(this);
        conditions = new Conditions(this);
        expressions = new Expressions(this, body.temporaryCount());
        statements = new Statements(this, body);
        intrinsics = new Intrinsics(this, convention);
    }

    dev.weft.internal.ir.Function run() {
        ATTRIBUTES.forEach((flag, attribute) -> {
            if (source.is(flag)) {
                set(attribute);
            }
        });
        receiveParameters();
        statements.lower(body.block());
        code.at(body.end());
        if (source.is(Symbol.Flag.NO_RETURN) && file.isOptimizing()) {
            code.ir.unreachable();
        } else {
            leave(null, List.of());
        }
        statements.finish();
        target.removeUnreachableBlocks();
        return target;
    }

    void set(Attribute attribute) {
        target.attributes().add(attribute);
    }

    /** Read-only memory that holds some bytes, one in each char. */
    Place constant(String bytes, int alignment) {
        return Place.raw(code.address(file.symbols.constant(bytes, alignment)), alignment);
    }

    /** Ends the block with a return. Without a value, the result is undefined. */
    void leave(@Nullable Expression value, List<Expression> cleanups) {
        int location = code.location();
        Type type = source.signature().result();
        List<Value> results = new ArrayList<>();
        if (result.mode() == Passing.Mode.REFERENCE) {
            Place destination =
                    Place.raw(target.parameters().get(0), type.bare().alignment());
            if (value instanceof Call call && type.isStruct()) {
                calls.callInto(call, destination);
            } else if (value != null) {
                memory.store(destination, type, expressions.evaluate(value));
            }
            if (convention.returnsResultAddress()) {
                results.add(destination.base());
            }
        } else if (value == null) {
            result.pieces().forEach(piece -> results.add(target.undef(piece.type())));
        } else {
            marshalling.send(type, expressions.evaluate(value), result, results);
        }
        cleanups.forEach(expressions::discard);
        code.at(location);
        code.ir.ret(results.toArray(new Value[0]));
    }

    private Signature signature() {
        List<Piece> pieces = new ArrayList<>(Marshalling.hiddenParameters(result));
        for (Variable parameter : body.parameters()) {
            Passing passing = convention.argument(parameter.type(), true);
            parameters.add(passing);
            boolean restricted =
                    parameter.type().isPointer() && parameter.type().has(Type.RESTRICT);
            passing.pieces().forEach(piece -> pieces.add(restricted ? piece.restrict() : piece));
        }
        return new Signature(
                pieces,
                Marshalling.results(result, convention),
                source.signature().variadic());
    }

    private void receiveParameters() {
        int next = Marshalling.hiddenParameters(result).size();
        for (int i = 0; i < parameters.size(); i++) {
            Variable variable = body.parameters().get(i);
            Passing passing = parameters.get(i);
            List<Value> pieces =
                    target.parameters().subList(next, next + passing.portions().size());
            next += pieces.size();
            Type type = variable.type();
            if (passing.mode() == Passing.Mode.PIECES) {
                pieces.forEach(piece -> piece.setName(variable.name()));
                marshalling.receiveInto(places.of(variable, type), type, passing, pieces);
                continue;
            }
            int alignment = passing.mode() == Passing.Mode.REFERENCE
                    ? type.bare().alignment()
                    : Math.min(passing.pieces().get(0).alignment(), DataModel.MAX_SCALAR_ALIGNMENT);
            if (type.isStruct() && variable.alignment() <= alignment) {
                places.bind(variable, pieces.get(0));
            } else {
                memory.copy(places.of(variable, type), Place.raw(pieces.get(0), alignment), type.size());
            }
        }
    }
}

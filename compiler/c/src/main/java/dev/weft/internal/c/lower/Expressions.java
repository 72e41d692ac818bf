package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.AddressOf;
import dev.weft.internal.c.ast.Expression.Assign;
import dev.weft.internal.c.ast.Expression.Binary;
import dev.weft.internal.c.ast.Expression.BuiltinCall;
import dev.weft.internal.c.ast.Expression.Call;
import dev.weft.internal.c.ast.Expression.Comma;
import dev.weft.internal.c.ast.Expression.Compare;
import dev.weft.internal.c.ast.Expression.ComplexPair;
import dev.weft.internal.c.ast.Expression.ComplexPart;
import dev.weft.internal.c.ast.Expression.Conditional;
import dev.weft.internal.c.ast.Expression.Conversion;
import dev.weft.internal.c.ast.Expression.Convert;
import dev.weft.internal.c.ast.Expression.FloatConstant;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.LabelAddress;
import dev.weft.internal.c.ast.Expression.Let;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Logical;
import dev.weft.internal.c.ast.Expression.PointerAdd;
import dev.weft.internal.c.ast.Expression.StatementExpression;
import dev.weft.internal.c.ast.Expression.Temporary;
import dev.weft.internal.c.ast.Expression.Unary;
import dev.weft.internal.c.ast.Expression.Update;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.List;

/** Lowers expressions for their values or for their effects. */
final class Expressions {
    private static final Value[] NOTHING = {};

    private final FunctionLowering function;
    private final Emitter code;
    private final Memory memory;
    private final Places places;
    private final Shapes shapes;
    private final Value[][] temporaries;

    Expressions(FunctionLowering function, int temporaryCount) {
        this.function = function;
        this.code = function.code;
        this.memory = function.memory;
        this.places = function.places;
        this.shapes = function.file.shapes;
        this.temporaries = new Value[temporaryCount][];
    }

    /** The value of an expression whose type has one part. */
    Value scalar(Expression expression) {
        return evaluate(expression)[0];
    }

    /** Evaluates an expression for its effects alone. */
    void discard(Expression expression) {
        if (expression instanceof Assign assign) {
            assign(assign, false);
        } else if (expression instanceof Update update) {
            update(update, false);
        } else if (expression instanceof Logical logical) {
            Block after = code.newBlock();
            Block right = code.newBlock();
            function.conditions.branch(
                    logical.left(), logical.isAnd() ? right : after, logical.isAnd() ? after : right);
            code.start(right);
            discard(logical.right());
            code.enter(after);
        } else {
            evaluate(expression);
        }
    }

    /** The parts of an expression's value. The most frequent kinds are tried first. */
    Value[] evaluate(Expression expression) {
        if (expression instanceof Load load) {
            Place place = places.of(load.place());
            code.at(load.at());
            return load.type().isVoid() ? NOTHING : memory.load(place, load.type());
        }
        if (expression instanceof IntegerConstant constant) {
            return number(constant.type(), constant.value(), constant.high());
        }
        if (expression instanceof Convert convert) {
            return convert(convert);
        }
        if (expression instanceof Binary binary) {
            Value[] left = evaluate(binary.left());
            Value[] right = evaluate(binary.right());
            code.at(binary.at());
            return function.operations.binary(binary.operation(), binary.type(), left, right);
        }
        if (expression instanceof AddressOf address) {
            return Emitter.parts(places.addressOf(address.place()));
        }
        if (expression instanceof PointerAdd sum) {
            Value pointer = scalar(sum.pointer());
            Value bytes = scalar(sum.bytes());
            code.at(sum.at());
            return Emitter.parts(bytes.isConstant(0) ? pointer : code.ir.binary(Op.PTRADD, pointer, bytes));
        }
        if (expression instanceof Call call) {
            return function.calls.call(call);
        }
        if (expression instanceof Temporary temporary) {
            return temporaries[temporary.number()];
        }
        return evaluateRare(expression);
    }

    private Value[] evaluateRare(Expression expression) {
        if (expression instanceof Assign assign) {
            return assign(assign, true);
        } else if (expression instanceof Update update) {
            return update(update, true);
        } else if (expression instanceof Compare compare && compare.type().isVector()) {
            Value[] left = evaluate(compare.left());
            return function.operations.compareLanes(
                    compare.relation(), compare.left().type(), left, evaluate(compare.right()));
        } else if (Conditions.givesTruth(expression)) {
            return Emitter.parts(
                    code.ir.resize(function.conditions.truth(expression), shapes.partType(expression.type()), false));
        } else if (expression instanceof Unary unary) {
            Value[] operand = evaluate(unary.operand());
            code.at(unary.at());
            return function.operations.unary(unary.operation(), unary.type(), operand);
        } else if (expression instanceof Conditional conditional) {
            return conditional(conditional);
        } else if (expression instanceof Comma comma) {
            discard(comma.first());
            return evaluate(comma.second());
        } else if (expression instanceof Let let) {
            bind(let);
            return evaluate(let.body());
        } else if (expression instanceof FloatConstant constant) {
            return number(constant.type(), constant.bits(), constant.highBits());
        } else if (expression instanceof BuiltinCall call) {
            return function.intrinsics.builtin(call);
        } else if (expression instanceof StatementExpression block) {
            return statementExpression(block);
        } else if (expression instanceof ComplexPair pair) {
            Value[] real = evaluate(pair.real());
            return Operations.concatenate(List.of(real, evaluate(pair.imaginary())));
        } else if (expression instanceof ComplexPart part) {
            return Operations.slice(evaluate(part.operand()), part.imaginary() ? 1 : 0, 2);
        } else if (expression instanceof LabelAddress address) {
            return Emitter.parts(code.address(function.file.symbols.of(address.label())));
        }
        throw new IllegalStateException(expression.getClass().getSimpleName() + " is not a value");
    }

    void bind(Let let) {
        temporaries[let.temporary().number()] = evaluate(let.value());
    }

    /** The constant of a real or pointer type that has these bits. */
    Value[] number(Type type, long low, long high) {
        dev.weft.internal.ir.Type part = shapes.partType(type);
        if (type.size() <= Long.BYTES) {
            return Emitter.parts(code.ir.constant(part, low));
        }
        if (part.hasConstants()) {
            return Emitter.parts(code.word(low), code.word(high));
        }
        char[] bytes = new char[part.bytes()];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (char) (((i < Long.BYTES ? low : high) >>> (i % Long.BYTES * Byte.SIZE)) & 0xff);
        }
        return memory.load(function.constant(new String(bytes), bytes.length), type);
    }

    private Value[] convert(Convert convert) {
        if (convert.conversion() == Conversion.TO_VOID) {
            discard(convert.operand());
            return NOTHING;
        }
        if (convert.conversion() == Conversion.TO_BOOL) {
            return evaluateRare(convert);
        }
        Value[] operand = evaluate(convert.operand());
        code.at(convert.at());
        return function.casts.convert(convert.conversion(), convert.operand().type(), convert.type(), operand);
    }

    private Value[] assign(Assign assign, boolean wanted) {
        Value[] value = evaluate(assign.value());
        Place place = places.of(assign.place());
        code.at(assign.at());
        memory.store(place, assign.type(), value);
        return wanted ? settled(assign.type(), memory.stored(place, assign.type(), value)) : NOTHING;
    }

    private Value[] update(Update update, boolean wanted) {
        Place place = places.of(update.place());
        code.at(update.at());
        Value[] old = memory.load(place, update.old().type());
        temporaries[update.old().number()] = old;
        Value[] value = evaluate(update.value());
        code.at(update.at());
        memory.store(place, update.value().type(), value);
        return update.givesOld() || !wanted ? old : memory.stored(place, update.type(), value);
    }

    private Value[] statementExpression(StatementExpression block) {
        block.statements().forEach(function.statements::lower);
        return block.result() == null ? NOTHING : settled(block.type(), evaluate(block.result()));
    }

    /** Copies a structure, since a neighbouring call or statement expression may change it before it is used. */
    private Value[] settled(Type type, Value[] value) {
        return type.isStruct() ? Emitter.parts(memory.spill(type, value).base()) : value;
    }

    /** Structures are copied to one object, since a choice between addresses would keep both in memory. */
    private Value[] conditional(Conditional conditional) {
        Type type = conditional.type();
        Place common = type.isStruct() ? memory.temporary(type) : null;
        Block then = code.newBlock();
        Block otherwise = code.newBlock();
        function.conditions.branch(conditional.condition(), then, otherwise);
        Emitter.Join join = code.newJoin();
        for (boolean first : new boolean[] {true, false}) {
            code.start(first ? then : otherwise);
            Value[] value = evaluate(first ? conditional.then() : conditional.otherwise());
            if (common != null) {
                memory.store(common, type, value);
            }
            join.arrive(common != null || type.isVoid() ? NOTHING : value);
        }
        Value[] merged = join.resume();
        return common == null ? merged : Emitter.parts(common.base());
    }
}

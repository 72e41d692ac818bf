/* Evaluates the arithmetic expressions on its command line, or a few of its own, by precedence climbing. */
#include <ctype.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct parser {
    const char *next;
    jmp_buf on_error;
};

static double add(double a, double b) { return a + b; }
static double subtract(double a, double b) { return a - b; }
static double multiply(double a, double b) { return a * b; }
static double divide(double a, double b) { return a / b; }

static const struct operation {
    char symbol;
    int precedence;
    double (*apply)(double, double);
} operations[] = {{'+', 1, add}, {'-', 1, subtract}, {'*', 2, multiply}, {'/', 2, divide}, {0}};

static _Noreturn void reject(struct parser *parser, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    printf(" at \"%s\"\n", parser->next);
    longjmp(parser->on_error, 1);
}

static char peek(struct parser *parser)
{
    while (isspace((unsigned char)*parser->next))
        parser->next++;
    return *parser->next;
}

static double expression(struct parser *parser, int least_precedence);

static double operand(struct parser *parser)
{
    double value;
    char *end;
    switch (peek(parser)) {
    case '-':
        parser->next++;
        return -operand(parser);
    case '(':
        parser->next++;
        value = expression(parser, 1);
        if (peek(parser) != ')')
            reject(parser, "expected '%c'", ')');
        parser->next++;
        return value;
    default:
        value = strtod(parser->next, &end);
        if (end == parser->next)
            reject(parser, "expected %s", "a number");
        parser->next = end;
        return value;
    }
}

static double expression(struct parser *parser, int least_precedence)
{
    for (double value = operand(parser);;) {
        const struct operation *operation = operations;
        while (operation->symbol && operation->symbol != peek(parser))
            operation++;
        if (operation->precedence < least_precedence)
            return value;
        parser->next++;
        value = operation->apply(value, expression(parser, operation->precedence + 1));
    }
}

static void evaluate(const char *text)
{
    struct parser parser = {.next = text};
    printf("%s = ", text);
    if (setjmp(parser.on_error) == 0) {
        double value = expression(&parser, 1);
        if (peek(&parser))
            reject(&parser, "expected %s", "an operator");
        printf("%g\n", value);
    }
}

int main(int argc, char **argv)
{
    char *samples[] = {"1 + 2 * 3", "(1 + 2) * -3", "22 / 7 - 3", "2 * (3 + ) * 4", NULL};
    for (char **text = argc > 1 ? argv + 1 : samples; *text; text++)
        evaluate(*text);
    return 0;
}

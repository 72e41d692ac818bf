struct point { int x; unsigned bit : 1; } point, make(void);
void nothing(void);
int one(int);

void expressions(const int fixed, int *pointer, double real) {
    missing = 1; // error: 'missing' undeclared
    missing = 2;
    fixed = 1; // error: assignment of read-only variable 'fixed'
    make().x = 1; // error: lvalue required
    point.y; // error: 'struct point' has no member named 'y'
    &point.bit; // error: cannot take address of bit-field
    pointer * 2; // error: invalid operands to binary operator (have 'int *' and 'int')
    real % 2; // error: invalid operands
    pointer = real; // error: incompatible types in assignment
    (double)pointer; // error: cannot convert
    real = nothing(); // error: void value not ignored
    one(); // error: too few arguments to 'one'
    one(1, 2); // error: too many arguments to 'one'
    real(); // error: is not a function
    if (point) { one(1); } else { one(2); } // error: where a scalar is required
    _Generic(real, int: 1); // error: not compatible with any association
}

void jumps(int n) {
    goto inside; // error: jump into the scope of the variable-length array 'array'
    goto nowhere; // error: label 'nowhere' used but not defined
    goto within; // error: jump into a statement expression
    int array[n];
inside:
    ({ within: 0; });
    switch (n) {
    case 1 ... 5:
    case 3: // error: duplicate case value
    default:
    default: // error: multiple default labels
        break;
    }
}

int recovers(int n) {
    break; // error: not within loop or switch
    int a = 1 // error: expected ';' before 'int'
    int b = (2 + ; // error: expected an expression before ';'
    for (a = 0; a < ; a++) { b++; } // error: expected an expression
    int c[] = {1, +, 2}; // error: expected an expression
    widget w; // error: unknown type name 'widget'
    return a + b // error: expected ';' before '}'
}
int after(void) { return later; } // error: 'later' undeclared

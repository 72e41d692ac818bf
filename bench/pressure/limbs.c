// A product of two numbers of six limbs, with all partial products written out before the columns are summed.
#define ROW(F, i) F(i, 0) F(i, 1) F(i, 2) F(i, 3) F(i, 4) F(i, 5)
#define PRODUCT(i, j) unsigned long p##i##j = (unsigned long) a[i] * b[j];

void limbs(unsigned long *restrict out, const unsigned *a, const unsigned *b) {
    ROW(PRODUCT, 0) ROW(PRODUCT, 1) ROW(PRODUCT, 2) ROW(PRODUCT, 3) ROW(PRODUCT, 4) ROW(PRODUCT, 5)
    out[0] = p00;
    out[1] = p01 + p10;
    out[2] = p02 + p11 + p20;
    out[3] = p03 + p12 + p21 + p30;
    out[4] = p04 + p13 + p22 + p31 + p40;
    out[5] = p05 + p14 + p23 + p32 + p41 + p50;
    out[6] = p15 + p24 + p33 + p42 + p51;
    out[7] = p25 + p34 + p43 + p52;
    out[8] = p35 + p44 + p53;
    out[9] = p45 + p54;
    out[10] = p55;
}

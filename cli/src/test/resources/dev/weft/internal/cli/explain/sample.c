/* </script><script>document.title = "broken"</script><img src=x> & <!-- é */
const char *markup(void) { return "</script><b id=injected>"; }

void filter(float *restrict out, const float *restrict in, long count)
{
    float y = 0;
    for (long i = 0; i < count; i++) {
        y = 0.5f * y + in[i] * in[i];
        out[i] = y;
    }
}

static int twice(int x) { return 2 * x; }

int sum(const int *values, int count)
{
    int total = 0;
    for (int i = 0; i < count; i++)
        total += twice(values[i]);
    return total;
}

long crowded(const long *p)
{
    long a = p[0] * p[1], b = p[2] * p[3], c = p[4] * p[5], d = p[6] * p[7];
    long e = p[8] * p[9], f = p[10] * p[11], g = p[12] * p[13], h = p[14] * p[15];
    return a + b + c + d + e + f + g + h;
}

/* The Boolean type. */
#ifndef __WEFT_STDBOOL_H
#define __WEFT_STDBOOL_H

#define bool _Bool
#if defined __STDC_VERSION__ && __STDC_VERSION__ >= 202000L
#define true ((_Bool)+1)
#define false ((_Bool)+0)
#else
#define true 1
#define false 0
#endif
#define __bool_true_false_are_defined 1

#endif

package pool

// These functions are compiled in the package that instantiates them. There the compiler can
// inline the small functions of leeway's internal packages only if it has inlined them here.
// Without these instances, each check in a fork or a loop would be a call.
var _, _, _, _, _, _ = Async[int], Start[int], ForEach[int], Map[int, int], Recurse[int, int], Stream[int, int]

// The paper's accelerator: one work-item takes one spin through one step.

#pragma OPENCL FP_CONTRACT OFF

#define ONE 16384.0f // x = 1 as an int16

// MM: the indexed MAC. Plane b of a row holds bit b of each of its indices.
static float mm(global const uchar *row, global const short *felt, global const float *table,
                int values, int bits, int row_bytes)
{
    const int4 low = (int4)(1, 2, 4, 8), high = (int4)(16, 32, 64, 128);
    float sum = 0;
    for (int t = 1; t < values; t++) { // index 0 stands for zero
        int4 acc = 0; // 2,048 int16 positions need 27 bits
        for (int byte = 0; byte < row_bytes; byte++) {
            int selected = 0xFF;
            for (int b = 0; b < bits; b++)
                selected &= row[b * row_bytes + byte] ^ ((t >> b & 1) - 1);
            int8 x = convert_int8(vload8(byte, felt));
            acc += (x.lo & ((selected & low) != 0)) + (x.hi & ((selected & high) != 0));
        }
        sum += table[t] * ((acc.x + acc.y + acc.z + acc.w) / ONE); // fixed to float
    }
    return sum;
}

// `table` holds c * J's values and `bias` is -c * h. Each state is (x, y, a0 - a, bias).
kernel void evolve(global const short *felt, global short *next_felt, int steps_left,
                   global const uchar *J, global const float *table, global float4 *state,
                   int n, int values, int bits, int row_bytes,
                   float dt, int discrete, float gamma, float alpha)
{
    int i = get_global_id(0);
    if (i >= n)
        return;
    float pull = mm(J + (size_t)i * bits * row_bytes, felt, table, values, bits, row_bytes);

    // TE, in floats.
    float x = state[i].s0, y = state[i].s1, p = state[i].s2, bias = state[i].s3;
    float heat = gamma * dt * y;
    y += (pull + bias - p * x) * dt;
    x += y * dt;
    if (!(x >= -1 && x <= 1)) {
        x = x > 0 ? 1 : -1;
        y = 0;
    }
    p -= (1 - alpha * x * x) * p / steps_left;
    state[i] = (float4)(x, y + heat, p, bias);
    next_felt[i] = convert_short_rte((discrete ? (x > 0) - (x < 0) : x) * ONE); // float to fixed
}

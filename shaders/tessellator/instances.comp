// Makes the records of the instances that a host has listed in a buffer. `InstanceBuffer` in `src/tessellator/listed.rs`
// gives the format. The first step marks all of a model's instances absent, and the second puts each listed one in the
// place that its number names. So the order of the list changes nothing.
#include "common/compute.glsl"
#include "common/instance.glsl"
#include "tessellator/budget.glsl"

layout(push_constant) uniform Arguments {
    uint first_job;
    uint job_count;
    uint place_count;
    uint list_step;
};
layout(set = 1, binding = HOST_BINDING_BUFFER, std430) readonly buffer Source { uint source[]; };
layout(set = 1, binding = HOST_BINDING_INPUTS, std430) buffer Inputs { uint input_words[]; };

// One model's list. The selected instance is its template: that has the transform that all others are relative to, the
// items of the first instance, and the number of the last.
struct List {
    uint first_instance;
    uint first_word; // in the source
    uint most;
    uint patches;
};

// Where `select_instance` finds an instance's number, in words.
const uint NUMBER_WORD = 4 * (TRANSFORM_TEXELS + 1) + 2;
const float LEAST_NORMAL_FLOAT = 1.17549435e-38;

void store_texel(uint address, uvec4 texel) {
    for (uint word = 0; word < 4; ++word) input_words[4 * address + word] = texel[word];
}

void store_transform(uint address, mat3x4 rows) {
    for (uint row = 0; row < 3; ++row) store_texel(address + row, floatBitsToUint(rows[row]));
}

uvec4 source_texel(uint word) { return uvec4(source[word], source[word + 1], source[word + 2], source[word + 3]); }

// By the bits, since a compiler may assume that no float is infinite.
bool is_finite(vec4 values) { return all(lessThan(floatBitsToUint(values) & 0x7fffffff, uvec4(0x7f800000))); }
bool is_finite(mat3x4 rows) { return is_finite(rows[0]) && is_finite(rows[1]) && is_finite(rows[2]); }

// From the stored points, through the listed transform at `word`, to the world. It is precise so that the two frames'
// transforms come out the same if they went in the same.
mat3x4 compose(mat3x4 parent, uint word) {
    precise mat3x4 listed;
    for (uint row = 0; row < 3; ++row) {
        listed[row] = uintBitsToFloat(source_texel(word + 4 * row));
        vec3 shift = listed[row].xyz * model.origin;
        listed[row].w += shift.x + shift.y + shift.z;
    }
    precise mat3x4 rows;
    for (uint row = 0; row < 3; ++row) {
        vec4 weights = parent[row];
        rows[row] = weights.x * listed[0] + weights.y * listed[1] + weights.z * listed[2] + vec4(0, 0, 0, weights.w);
    }
    return rows;
}

// An absent instance keeps the template's transform, so that whatever reads it finds finite numbers.
void clear(List list, uint number) {
    uint index = list.first_instance + number;
    uint address = instance_address(index);
    for (uint texel = 0; texel < RECORD_TEXELS; ++texel) {
        store_texel(address + texel, fetch(input_texels, instance.address + texel));
    }
    uint first_item = instance.first_item + number * list.patches;
    uint previous = instance.previous_first_item;
    if (previous != ABSENT) previous += number * list.patches;
    store_texel(address + TRANSFORM_TEXELS + 1, uvec4(model.index, first_item, ABSENT, previous));
    store_texel(frame.first_instance_job + index, uvec4(first_item, 0, 0, 0));
}

// Says whether the entry was sound. `Placed::new` in `src/tessellator/inputs.rs` does the same for the CPU's instances.
bool place(List list, uint entry) {
    uint word = list.first_word + LIST_HEADER_WORDS + entry * (LISTED_WORDS + (MOTION ? LISTED_MOTION_WORDS : 0));
    uint number = source[word + 12];
    uint user_data = source[word + 13];
    float template_scale = fetch_floats(input_texels, instance.address + TRANSFORM_TEXELS).z;
    float tolerance_scale = uintBitsToFloat(source[word + 14]) * template_scale;
    mat3x4 rows = compose(current_transform(), word);
    mat3x4 previous_rows = MOTION ? compose(previous_transform(), word + LISTED_WORDS) : rows;

    mat3 linear = mat3(rows);
    mat3 gram = linear * transpose(linear);
    float stretch = max(sqrt(largest(abs(gram[0]) + abs(gram[1]) + abs(gram[2]))), LEAST_NORMAL_FLOAT);
    float unit_volume = determinant(linear / stretch);
    float volume = sign(unit_volume) * pow(abs(unit_volume), 1.0 / 3) * stretch;

    bool finite = is_finite(rows) && is_finite(previous_rows) && is_finite(vec4(stretch, volume, tolerance_scale, 0));
    if (!finite || tolerance_scale < LEAST_NORMAL_FLOAT || number >= list.most) return false;
    uint address = instance_address(list.first_instance + number);
    if (atomicCompSwap(input_words[4 * address + NUMBER_WORD], ABSENT, number) != ABSENT) return false;
    store_transform(address, rows);
    store_texel(address + TRANSFORM_TEXELS, uvec4(floatBitsToUint(vec3(stretch, volume, tolerance_scale)), user_data));
    if (MOTION) store_transform(address + INSTANCE_TEXELS, previous_rows);
    return true;
}

void main() {
    if (thread_index() >= place_count) return;
    // A job is the places before it, the index of its template, that of its first instance, and its first word.
    uvec4 job = fetch(input_texels, find_job(first_job, job_count, thread_index()));
    uint index = thread_index() - job.x;
    select_instance(job.y);
    uint most = instance.number + 1;
    uint end_item = fetch(input_texels, frame.first_range + model.index).y;
    List list = List(job.z, job.w, most, (end_item - instance.first_item) / most);

    if (list_step == INSTANCES_CLEAR) {
        clear(list, index);
        return;
    }
    uint count = source[list.first_word];
    if (index >= count) return;
    if (!place(list, index) || count > most) report_capped(1);
}

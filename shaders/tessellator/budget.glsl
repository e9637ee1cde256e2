// Who pays for a tile, and how a model learns that it did not get what it asked for.
//
// A model with a budget of its own has an account of its own. All others in a batch share account 0, and if several
// batches could together pass the scene's budget, they charge the scene's account too. Threads only add integers here,
// so the sums are the same every run.
#ifndef BUDGET_GLSL
#define BUDGET_GLSL
#include "common/model.glsl"
#include "tessellator/state.glsl"

// The words of an account. Tiles are counted for each round of splitting and then for each depth of descent. For each
// scale there are the triangles and the vertices beyond those of scale 0, which has the last place.
const uint ACCOUNT_TRIANGLES = 0;
const uint ACCOUNT_VERTICES = 1;
const uint ACCOUNT_TILES = 2;
const uint ACCOUNT_LEAVES = ACCOUNT_TILES + MOST_SPLIT_ROUNDS;
const uint ACCOUNT_SCALED_TRIANGLES = ACCOUNT_WORDS - 2 * SCALE_COUNT;
const uint ACCOUNT_SCALED_VERTICES = ACCOUNT_WORDS - SCALE_COUNT;

// The words of a model's tally.
const uint TALLY_FLAGS = 0;
const uint TALLY_SHORTFALL = 1; // the bits of a float: the most times that a tile is coarser than it asked
const uint TALLY_RINGS = 2;     // five words, for `rings/rings.glsl`

layout(set = 0, binding = BINDING_SCENE, std430) buffer Scene { uint scene_account[]; };

// What an account may spend.
struct Room {
    uint triangles;
    uint vertices;
    uint tiles; // so many fit the other two at the lowest rate
};

Room room_of(uint account) {
    uvec4 words = fetch(input_texels, frame.first_account + account);
    return Room(words.x, words.y, words.z);
}

uint account_word(uint account, uint word) { return frame.first_account_word + ACCOUNT_WORDS * account + word; }
uint tally_word(uint model_index, uint word) { return frame.first_tally_word + TALLY_WORDS * model_index + word; }

bool shares_scene_budget() { return model.account == 0 && frame.scene_budget != ABSENT; }

// Returns what the account had been charged before, or 0 for an amount of 0.
uint charge(uint word, uint amount) {
    if (amount == 0) return 0;
    uint place = account_word(model.account, word);
    uint before = atomicAdd(state.counters[place], amount);
    if (before > SATURATION) atomicMin(state.counters[place], SATURATION);
    if (!shares_scene_budget()) return before;
    if (atomicAdd(scene_account[word], amount) > SATURATION) atomicMin(scene_account[word], SATURATION);
    return before;
}

// What earlier steps have charged to the selected model's account.
uint charged(uint word) { return min(state.counters[account_word(model.account, word)], SATURATION); }
uint charged_to_scene(uint word) { return shares_scene_budget() ? min(scene_account[word], SATURATION) : 0; }

// Whether the tiles that were charged to a word may exist. All tiles of a model get the same answer, so a refusal opens
// no crack. At the lowest rate a tile is two triangles at most.
bool tiles_fit(uint word) {
    return charged(word) <= room_of(model.account).tiles && charged_to_scene(word) <= frame.scene_budget / 2;
}

void report(uint flags) { atomicOr(state.counters[tally_word(model.index, TALLY_FLAGS)], flags); }

// A tile of the selected model has `shortfall` times fewer segments than it wanted.
void report_capped(float shortfall) {
    report(OUTCOME_CAPPED);
    atomicMax(state.counters[tally_word(model.index, TALLY_SHORTFALL)], floatBitsToUint(max(shortfall, 1)));
}

#endif

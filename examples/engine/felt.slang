// The colour of each member's team, in ink.
#include "ink.slang"

struct Teams {
    [[vk::offset(96)]] float4 colors[2];
};

[[vk::push_constant]] ConstantBuffer<Teams> teams;

[shader("fragment")]
Targets main(VktessFragment fragment) { return inked(fragment, teams.colors[fragment.user_data()].rgb); }

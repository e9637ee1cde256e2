// The mesh's own colours, in ink.
#include "ink.slang"

[shader("fragment")]
Targets main(VktessFragment fragment) { return inked(fragment, fragment.base_color); }

// A C99 program that needs no device. It prints what the library says of a faulty mesh.
#include <stdio.h>

#include <vktess.h>

int main(void) {
    const float points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    const uint32_t size = 3;
    uint32_t vertices[] = {0, 1, 2};
    const VktessSurfaceDesc desc = {
        .struct_size = sizeof desc,
        .points = {.data = points, .count = 3},
        .face_count = 1,
        .face_sizes = &size,
        .face_vertices = vertices,
        .kind = VKTESS_SURFACE_KIND_LOOP,
    };
    VktessSurface surface;
    if (vktess_surface_create(&desc, &surface) != VKTESS_SUCCESS) return 1;
    if (vktess_surface_destroy(surface) != VKTESS_SUCCESS) return 2;
    if (vktess_surface_destroy(surface) != VKTESS_ERROR_STALE_HANDLE) return 3;
    vertices[2] = 7;
    if (vktess_surface_create(&desc, &surface) != VKTESS_ERROR_INVALID || surface.id != 0) return 4;
    puts(vktess_last_error());
    return 0;
}

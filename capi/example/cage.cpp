// vktess as a guest in a C++ program. It twists a creased cage over some frames, two of them in flight, and saves the last.
//
//     cage picture.ppm
//
// To validate it, set VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation.
#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iostream>

#include <vktess.h>

#include "gpu.hpp"

namespace {

constexpr uint32_t FRAMES = 6;
constexpr uint32_t FRAMES_IN_FLIGHT = 2;
constexpr vk::Extent2D SIZE(256, 256);
constexpr VkFormat COLOR = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat DEPTH = VK_FORMAT_D32_SFLOAT;

using Cage = std::array<std::array<float, 3>, 8>;

void check(VktessResult result) {
    if (result != VKTESS_SUCCESS) throw std::runtime_error(vktess_last_error());
}

// A cube, whose top is turned by `twist` radians.
Cage pose(float twist) {
    Cage cage;
    for (size_t vertex = 0; vertex < cage.size(); ++vertex) {
        const float x = vertex & 1 ? 1 : -1;
        const float y = vertex & 2 ? 1 : -1;
        const float z = vertex & 4 ? 1 : -1;
        const float angle = y > 0 ? twist : 0;
        cage[vertex] = {x * std::cos(angle) + z * std::sin(angle), y, z * std::cos(angle) - x * std::sin(angle)};
    }
    return cage;
}

VktessPoints points_of(const Cage &cage) {
    return {cage.data(), cage.size(), sizeof cage[0], false};
}

// This needs no device, and an engine would do it on a worker thread.
VktessGeometry make_geometry() {
    const Cage rest = pose(0);
    const uint32_t sizes[] = {4, 4, 4, 4, 4, 4};
    const uint32_t faces[] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    const uint32_t rim_of_the_top[] = {2, 6, 6, 7, 7, 3, 3, 2};
    const float sharpness[] = {2.5f, 2.5f, 2.5f, 2.5f};
    const uint32_t foot = 5;
    const float for_ever = 10;
    const float orange[] = {0.8f, 0.25f, 0.05f};

    auto material = vktess_defaults<VktessMaterial>();
    material.base_color = orange;
    auto desc = vktess_defaults<VktessSurfaceDesc>();
    desc.kind = VKTESS_SURFACE_KIND_CATMULL_CLARK;
    desc.points = points_of(rest);
    desc.face_count = std::size(sizes);
    desc.face_sizes = sizes;
    desc.face_vertices = faces;
    desc.crease_count = std::size(sharpness);
    desc.crease_vertices = rim_of_the_top;
    desc.crease_sharpness = sharpness;
    desc.corner_count = 1;
    desc.corner_vertices = &foot;
    desc.corner_sharpness = &for_ever;
    desc.material_count = 1;
    desc.materials = &material;

    VktessSurface surface;
    VktessGeometry geometry;
    check(vktess_surface_create(&desc, &surface));
    check(vktess_geometry_create(surface, nullptr, &geometry));
    check(vktess_surface_destroy(surface));
    return geometry;
}

VkResult allocate_memory(void *user_data, const VktessMemoryRequest *request, VktessMemoryBlock *block) noexcept try {
    const Gpu &gpu = *static_cast<const Gpu *>(user_data);
    const vk::MemoryPropertyFlags required(request->required_flags);
    auto memory = gpu.allocate(request->requirements, required, vk::MemoryPropertyFlags(request->preferred_flags));
    if (required & vk::MemoryPropertyFlagBits::eHostVisible) {
        block->mapped = gpu.device->mapMemory(*memory, 0, VK_WHOLE_SIZE);
    }
    block->memory = memory.release();
    return VK_SUCCESS;
} catch (const vk::SystemError &error) {
    return VkResult(error.code().value());
}

void free_memory(void *user_data, const VktessMemoryBlock *block) noexcept {
    static_cast<const Gpu *>(user_data)->device->freeMemory(block->memory);
}

VktessRenderer make_renderer(Gpu &gpu) {
    auto desc = vktess_defaults<VktessRendererDesc>();
    desc.get_instance_proc_addr = vkGetInstanceProcAddr;
    desc.instance = *gpu.instance;
    desc.physical_device = gpu.physical_device;
    desc.device = *gpu.device;
    desc.queue_family = gpu.queue_family;
    desc.frames_in_flight = FRAMES_IN_FLIGHT;
    desc.budget = 50000;
    desc.allocate_memory = allocate_memory;
    desc.free_memory = free_memory;
    desc.memory_user_data = &gpu;
    VktessRenderer renderer;
    check(vktess_renderer_create(&desc, &renderer));
    return renderer;
}

// It looks down at the origin from 5 units away. The matrices are in columns.
VktessView make_camera() {
    const double view_from_world[] = {1, 0, 0, 0, 0, 0.96, 0.28, 0, 0, -0.28, 0.96, 0, 0, 0, -5, 1};
    const float projection[] = {3, 0, 0, 0, 0, -3, 0, 0, 0, 0, -1, -1, 0, 0, -0.1f, 0};
    auto view = vktess_defaults<VktessView>();
    std::copy_n(view_from_world, 16, view.view_from_world);
    std::copy_n(projection, 16, view.projection);
    view.width = SIZE.width;
    view.height = SIZE.height;
    return view;
}

void save(const char *path, const std::vector<char> &texels) {
    std::ofstream file(path, std::ios::binary);
    file << "P6\n" << SIZE.width << ' ' << SIZE.height << "\n255\n";
    for (size_t texel = 0; texel < texels.size(); texel += 4) file.write(&texels[texel], 3);
    if (!file.flush()) throw std::runtime_error(std::string("cannot write ") + path);
}

void run(const char *path) {
    Gpu gpu;
    using Usage = vk::ImageUsageFlagBits;
    using Aspect = vk::ImageAspectFlagBits;
    const auto color = gpu.attachment(vk::Format(COLOR), SIZE, Usage::eColorAttachment | Usage::eTransferSrc, Aspect::eColor);
    const auto depth = gpu.attachment(vk::Format(DEPTH), SIZE, Usage::eDepthStencilAttachment, Aspect::eDepth);
    const auto pool = gpu.device->createCommandPoolUnique({vk::CommandPoolCreateFlagBits::eResetCommandBuffer, gpu.queue_family});
    const auto buffers = gpu.device->allocateCommandBuffers({*pool, vk::CommandBufferLevel::ePrimary, FRAMES_IN_FLIGHT});
    std::array<vk::UniqueFence, FRAMES_IN_FLIGHT> fences;
    for (auto &fence : fences) fence = gpu.device->createFenceUnique({vk::FenceCreateFlagBits::eSignaled});

    const VktessRenderer renderer = make_renderer(gpu);
    const VktessView camera = make_camera();
    auto detail = vktess_defaults<VktessDetail>();
    detail.views = &camera;
    detail.view_count = 1;
    auto targets = vktess_defaults<VktessPipelineDesc>();
    targets.color_formats = &COLOR;
    targets.color_format_count = 1;
    targets.depth_format = DEPTH;
    VktessPipeline lit;
    check(vktess_pipeline_get(renderer, &targets, &lit));

    auto instance = vktess_defaults<VktessInstance>();
    for (int diagonal : {0, 5, 10, 15}) instance.transform[diagonal] = 1;
    const VktessGeometry geometry = make_geometry();
    check(vktess_warm_up(renderer, geometry, nullptr, &detail, &lit, 1));
    check(vktess_model_add(renderer, geometry, nullptr, &instance.model));
    check(vktess_geometry_destroy(geometry));

    for (uint32_t number = 0; number < FRAMES; ++number) {
        const vk::CommandBuffer commands = buffers[number % FRAMES_IN_FLIGHT];
        const vk::Fence fence = *fences[number % FRAMES_IN_FLIGHT];
        (void)gpu.device->waitForFences(fence, true, UINT64_MAX);
        gpu.device->resetFences(fence);
        const Cage cage = pose(0.125f * float(number));
        const VktessPoints points = points_of(cage);
        check(vktess_model_set_points(renderer, instance.model, &points));

        commands.begin(vk::CommandBufferBeginInfo());
        VktessFrame frame;
        check(vktess_tessellate(renderer, commands, &detail, &instance, 1, &frame));
        begin_pass(commands, color, depth, SIZE);
        check(vktess_frame_draw(frame, commands, lit, &camera));
        commands.endRendering();
        commands.end();
        gpu.queue.submit(vk::SubmitInfo().setCommandBuffers(commands), fence);
    }

    gpu.queue.waitIdle();
    auto statistics = vktess_defaults<VktessStatistics>();
    check(vktess_finish(renderer));
    check(vktess_statistics(renderer, &statistics));
    check(vktess_renderer_destroy(renderer));
    save(path, read_back(gpu, buffers[0], color, SIZE));
    std::cout << statistics.faces << " faces became " << statistics.triangles << " triangles\n";
}

} // namespace

int main(int count, char **arguments) try {
    if (count != 2) throw std::runtime_error("give the name of a picture to write, such as cage.ppm");
    run(arguments[1]);
} catch (const std::exception &error) {
    std::cerr << "cage: " << error.what() << '\n';
    return 1;
}

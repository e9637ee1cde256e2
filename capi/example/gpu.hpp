// The host's own Vulkan: a device, memory and attachments. Nothing here knows of vktess.
#pragma once

#include <stdexcept>
#include <vector>

#include <vulkan/vulkan.hpp>

struct Attachment {
    vk::UniqueDeviceMemory memory;
    vk::UniqueImage image;
    vk::UniqueImageView view;
    vk::ImageSubresourceRange range;
};

// The first device that has Vulkan 1.3, and a queue of it that does graphics and compute.
struct Gpu {
    vk::UniqueInstance instance;
    vk::PhysicalDevice physical_device;
    uint32_t queue_family = 0;
    vk::UniqueDevice device;
    vk::Queue queue;

    Gpu() {
        const vk::ApplicationInfo application("cage", 1, nullptr, 0, VK_API_VERSION_1_3);
        instance = vk::createInstanceUnique({{}, &application});
        choose_device();
        const float priority = 1;
        const vk::DeviceQueueCreateInfo queues({}, queue_family, 1, &priority);
        const auto features = vk::PhysicalDeviceVulkan13Features().setDynamicRendering(true);
        device = physical_device.createDeviceUnique(vk::DeviceCreateInfo({}, queues).setPNext(&features));
        queue = device->getQueue(queue_family, 0);
    }

    void choose_device() {
        const auto wanted = vk::QueueFlagBits::eGraphics | vk::QueueFlagBits::eCompute;
        for (vk::PhysicalDevice candidate : instance->enumeratePhysicalDevices()) {
            if (candidate.getProperties().apiVersion < VK_API_VERSION_1_3) continue;
            physical_device = candidate;
            const auto families = candidate.getQueueFamilyProperties();
            for (queue_family = 0; queue_family < families.size(); ++queue_family) {
                if ((families[queue_family].queueFlags & wanted) == wanted) return;
            }
        }
        throw std::runtime_error("there is no device with Vulkan 1.3");
    }

    // One allocation for each resource. An engine would call VMA here.
    vk::UniqueDeviceMemory allocate(vk::MemoryRequirements needs, vk::MemoryPropertyFlags required,
                                    vk::MemoryPropertyFlags preferred) const {
        const auto types = physical_device.getMemoryProperties();
        for (vk::MemoryPropertyFlags flags : {required | preferred, required}) {
            for (uint32_t type = 0; type < types.memoryTypeCount; ++type) {
                const bool allowed = needs.memoryTypeBits & (1u << type);
                if (allowed && (types.memoryTypes[type].propertyFlags & flags) == flags) {
                    return device->allocateMemoryUnique({needs.size, type});
                }
            }
        }
        throw vk::OutOfDeviceMemoryError("no memory type suits");
    }

    Attachment attachment(vk::Format format, vk::Extent2D size, vk::ImageUsageFlags usage,
                          vk::ImageAspectFlags aspect) const {
        Attachment made;
        made.range = vk::ImageSubresourceRange(aspect, 0, 1, 0, 1);
        vk::ImageCreateInfo info({}, vk::ImageType::e2D, format, vk::Extent3D(size, 1), 1, 1);
        made.image = device->createImageUnique(info.setUsage(usage));
        const auto needs = device->getImageMemoryRequirements(*made.image);
        made.memory = allocate(needs, {}, vk::MemoryPropertyFlagBits::eDeviceLocal);
        device->bindImageMemory(*made.image, *made.memory, 0);
        made.view = device->createImageViewUnique({{}, *made.image, vk::ImageViewType::e2D, format, {}, made.range});
        return made;
    }
};

// Changes an image's layout, after all earlier work and before all later.
inline void transition(vk::CommandBuffer commands, const Attachment &target, vk::ImageLayout from, vk::ImageLayout to) {
    const auto written = vk::AccessFlagBits::eMemoryWrite;
    const vk::ImageMemoryBarrier barrier(written, written | vk::AccessFlagBits::eMemoryRead, from, to,
                                         VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED, *target.image, target.range);
    const auto all = vk::PipelineStageFlagBits::eAllCommands;
    commands.pipelineBarrier(all, all, {}, {}, {}, barrier);
}

// Clears both attachments, and sets the viewport and the scissor to all of them.
inline void begin_pass(vk::CommandBuffer commands, const Attachment &color, const Attachment &depth, vk::Extent2D size) {
    const auto attach = [&](const Attachment &target, vk::ImageLayout layout, vk::ClearValue clear) {
        transition(commands, target, vk::ImageLayout::eUndefined, layout);
        return vk::RenderingAttachmentInfo(*target.view, layout).setLoadOp(vk::AttachmentLoadOp::eClear).setClearValue(clear);
    };
    const auto colors = attach(color, vk::ImageLayout::eColorAttachmentOptimal, vk::ClearColorValue());
    const auto depths = attach(depth, vk::ImageLayout::eDepthStencilAttachmentOptimal, vk::ClearDepthStencilValue(1));
    const vk::Rect2D all({0, 0}, size);
    commands.beginRendering(vk::RenderingInfo({}, all, 1, 0, colors, &depths));
    commands.setViewport(0, vk::Viewport(0, 0, float(size.width), float(size.height), 0, 1));
    commands.setScissor(0, all);
}

// Copies a colour attachment of four bytes a texel out of the device, with a command buffer that is free.
inline std::vector<char> read_back(const Gpu &gpu, vk::CommandBuffer commands, const Attachment &color, vk::Extent2D size) {
    const vk::DeviceSize bytes = 4 * size.width * size.height;
    const auto buffer = gpu.device->createBufferUnique({{}, bytes, vk::BufferUsageFlagBits::eTransferDst});
    const auto visible = vk::MemoryPropertyFlagBits::eHostVisible | vk::MemoryPropertyFlagBits::eHostCoherent;
    const auto memory = gpu.allocate(gpu.device->getBufferMemoryRequirements(*buffer), visible, {});
    gpu.device->bindBufferMemory(*buffer, *memory, 0);

    commands.begin(vk::CommandBufferBeginInfo());
    transition(commands, color, vk::ImageLayout::eColorAttachmentOptimal, vk::ImageLayout::eTransferSrcOptimal);
    const vk::BufferImageCopy region(0, 0, 0, {vk::ImageAspectFlagBits::eColor, 0, 0, 1}, {}, vk::Extent3D(size, 1));
    commands.copyImageToBuffer(*color.image, vk::ImageLayout::eTransferSrcOptimal, *buffer, region);
    const vk::MemoryBarrier to_cpu(vk::AccessFlagBits::eTransferWrite, vk::AccessFlagBits::eHostRead);
    commands.pipelineBarrier(vk::PipelineStageFlagBits::eTransfer, vk::PipelineStageFlagBits::eHost, {}, to_cpu, {}, {});
    commands.end();
    gpu.queue.submit(vk::SubmitInfo().setCommandBuffers(commands));
    gpu.queue.waitIdle();
    const auto texels = static_cast<const char *>(gpu.device->mapMemory(*memory, 0, bytes));
    return std::vector<char>(texels, texels + bytes);
}

// What a fragment can know of its triangle. It is passed on only if the pipeline is IDENTIFIED.
#ifndef SHADING_IDENTITY_GLSL
#define SHADING_IDENTITY_GLSL

struct Identity {
    uint face;
    uint instance_number;
    uint finish_address;
    uint user_data;
    uint model_id;
    uint material_address;
    float scale;      // of the instance
    float diagnostic; // what a diagnostic shading shows
};

// It travels in two flat varyings.
uvec4 pack_indices(Identity identity) {
    return uvec4(identity.face, identity.instance_number, identity.finish_address, identity.user_data);
}

uvec4 pack_details(Identity identity) {
    return uvec4(identity.model_id, identity.material_address, floatBitsToUint(vec2(identity.scale, identity.diagnostic)));
}

Identity unpack_identity(uvec4 indices, uvec4 details) {
    return Identity(indices.x, indices.y, indices.z, indices.w, details.x, details.y, uintBitsToFloat(details.z),
                    uintBitsToFloat(details.w));
}

#endif

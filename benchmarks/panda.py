"""The same clip and the same mesh, as Panda3D holds them."""

import numpy as np
from panda3d import core as p3d

import animengine as ae
from animengine.math import quat


class Characters:
    """Many `Character` nodes that share one animation, with frame blending on."""

    def __init__(self, clip: ae.Clip, count: int) -> None:
        self._frame_time = clip.frame_time
        keys, parents = clip.frames(), clip.skeleton.parents
        # Heading, pitch and roll are about Z, X and Y.
        angles = np.degrees(quat.to_euler(keys.rotations, "ZXY"))
        columns = np.concatenate([keys.translations, angles, keys.scales], axis=2).astype(np.float32)
        animation = p3d.AnimBundle("clip", 1 / clip.frame_time, clip.frame_count)
        channels = {-1: p3d.AnimGroup(animation, "<skeleton>")}
        for joint, parent in enumerate(parents):
            channels[joint] = p3d.AnimChannelMatrixXfmTable(channels[parent], f"joint{joint}")
            for letter, values in zip(b"xyzhprijk", columns[:, joint].T, strict=True):
                table = values if np.ptp(values) else values[:1]  # As its own exporter stores a constant.
                channels[joint].set_table(bytes([letter]), p3d.CPTA_float(p3d.PTA_float(table.copy())))
        animation.sort_descendants()

        self._members = []
        for _ in range(count):
            character = p3d.Character("clip")
            bundle = character.get_bundle(0)
            joints = {-1: p3d.PartGroup(bundle, "<skeleton>")}
            for joint, parent in enumerate(parents):
                joints[joint] = p3d.CharacterJoint(
                    character, bundle, joints[parent], f"joint{joint}", p3d.Mat4.ident_mat()
                )
            bundle.sort_descendants()
            bundle.set_frame_blend_flag(True)
            self._members.append((character, bundle.bind_anim(animation), list(joints.values())[1:]))

    def pose(self, times: np.ndarray) -> None:
        for (character, control, _), frame in zip(
            self._members, (times / self._frame_time).tolist(), strict=True
        ):
            control.pose(frame)
            character.force_update()

    def world_positions(self) -> np.ndarray:
        matrix, positions = p3d.Mat4(), []
        for _, _, joints in self._members:
            for joint in joints:
                joint.get_net_transform(matrix)
                positions.append(tuple(matrix.get_row3(3)))
        return np.reshape(positions, (len(self._members), -1, 3))


class SkinnedVertices:
    """Positions and normals, for `animate_vertices` to skin on the CPU."""

    def __init__(self, mesh: ae.Mesh) -> None:
        self._joints = [p3d.UserVertexTransform(f"joint{joint}") for joint in range(len(mesh.inverse_binds))]
        blends, indices = p3d.TransformBlendTable(), []
        for joints, weights in zip(mesh.joints.tolist(), mesh.weights.tolist(), strict=True):
            blend = p3d.TransformBlend()
            for joint, weight in zip(joints, weights, strict=True):
                blend.add_transform(self._joints[joint], weight)
            indices.append(blends.add_blend(blend))
        blends.set_rows(p3d.SparseArray.lower_on(len(indices)))

        layout = p3d.GeomVertexFormat(p3d.GeomVertexFormat.get_v3n3())
        layout.add_array(
            p3d.GeomVertexArrayFormat("transform_blend", 1, p3d.Geom.NT_uint32, p3d.Geom.C_index)
        )
        animation = p3d.GeomVertexAnimationSpec()
        animation.set_panda()
        layout.set_animation(animation)
        self._data = p3d.GeomVertexData(
            "mesh", p3d.GeomVertexFormat.register_format(layout), p3d.Geom.UH_static
        )
        self._data.modify_array(0).modify_handle().copy_data_from(np.hstack([mesh.positions, mesh.normals]))
        self._data.modify_array(1).modify_handle().copy_data_from(np.array(indices, dtype=np.uint32))
        self._data.set_transform_blend_table(blends)

    def skin(self, matrices: np.ndarray) -> np.ndarray:
        """(vertices, 3) from (joints, 4, 4) skinning matrices."""
        for joint, matrix in zip(self._joints, matrices, strict=True):
            joint.set_matrix(p3d.Mat4(*matrix.T.ravel().tolist()))
        self._skinned = self._data.animate_vertices(True, p3d.Thread.get_current_thread()).get_array(0)
        return np.frombuffer(memoryview(self._skinned), dtype=np.float32).reshape(-1, 6)[:, :3]

"""Skeletons, poses and clips: sampling and forward kinematics."""

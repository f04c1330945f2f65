import cv2
import numpy as np
import pytest

from extractors.ocr.ink import find_blots


@pytest.mark.parametrize("inked_share", [0, 0.05, 0.3, 0.6, 1])
def test_blots_agree_with_opencvs_statistics(inked_share):
    noise = np.random.default_rng(1)
    for shape in [(1, 1), (1, 40), (40, 1), *noise.integers(2, 90, (20, 2))]:
        upright = noise.random(shape) < inked_share
        for ink in (upright, upright.T):
            _, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8), connectivity=8)
            blots = find_blots(ink)
            assert np.array_equal(blots.labels, labels)
            assert np.array_equal([blots.left, blots.top, blots.width, blots.height, blots.area], stats[1:].T)

"""Writes resnet18.txt: what timm's ResNet18 makes of one image, with the weights of PretrainedTest.

    python resnet18.py [FILE.safetensors] > resnet18.txt

With a file, it takes that file's weights instead.
"""

import sys

import timm
import torch
from safetensors.torch import load_file

SIDE = 75


def wave(count: int, phase: int) -> torch.Tensor:
    steps = torch.arange(count, dtype=torch.float64)
    return torch.sin(steps * steps % 9973 + phase)


def made_up(name: str, like: torch.Tensor) -> torch.Tensor:
    values = wave(like.numel(), sum(name.encode())).view(like.shape)
    if like.dim() == 4:
        return 2 * values / like[0].numel() ** 0.5
    return 0.3 * values + name.endswith(("weight", "running_var"))


network = timm.create_model("resnet18", num_classes=0).eval()
weights = {name: made_up(name, own) for name, own in network.state_dict().items()}
network.load_state_dict(load_file(sys.argv[1]) if sys.argv[1:] else weights, strict=False)
image = (0.5 + 0.5 * wave(3 * SIDE * SIDE, 0)).view(1, SIDE, SIDE, 3)
usual = network.pretrained_cfg
image = (image - torch.tensor(usual["mean"])) / torch.tensor(usual["std"])
for output in network(image.permute(0, 3, 1, 2).float())[0].tolist():
    print(f"{output:.6f}")

using System.Numerics;
using System.Runtime.InteropServices;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>32 threads in lockstep. Where they branch apart, those furthest back in the code go first, until they meet again.</summary>
internal sealed class PtxWarp(PtxKernel kernel)
{
    public const int Lanes = 32;

    private readonly ulong[][] registers = [.. Enumerable.Range(0, Lanes).Select(_ => kernel.Initial.ToArray())];
    private readonly int[] places = new int[Lanes];
    private uint live;

    public void Start(int firstThread, int threadsPerBlock, int block, int blocks)
    {
        live = uint.MaxValue >> (Lanes - Math.Min(Lanes, threadsPerBlock - firstThread));
        Array.Clear(places);
        for (int lane = 0; lane < Lanes; lane++)
        {
            ReadOnlySpan<ulong> special = [(ulong)(firstThread + lane), (ulong)threadsPerBlock, (ulong)block, (ulong)blocks, (ulong)lane];
            special.CopyTo(registers[lane]);
        }
    }

    public void Run(PtxLaunch launch)
    {
        Span<int> group = stackalloc int[Lanes];
        while (live != 0)
        {
            int at = int.MaxValue, size = 0;
            for (uint rest = live; rest != 0; rest &= rest - 1)
                at = Math.Min(at, places[BitOperations.TrailingZeroCount(rest)]);
            for (uint rest = live; rest != 0; rest &= rest - 1)
            {
                if (BitOperations.TrailingZeroCount(rest) is var lane && places[lane] == at)
                    group[size++] = lane;
            }
            Advance(launch, group[..size], at);
        }
    }

    // Through the next instruction that steers.
    private void Advance(PtxLaunch launch, ReadOnlySpan<int> lanes, int from)
    {
        var code = CollectionsMarshal.AsSpan(kernel.Code);
        int at = from;
        for (; code[at] is { Action: < PtxAction.Branch } instruction; at++)
        {
            if (instruction.Operation is not { } operation)
            {
                Access(launch, instruction, lanes);
                continue;
            }
            int[] operands = instruction.Operands;
            int result = operands[0], a = operands[1], b = operands[2], c = operands[3];
            foreach (int lane in lanes)
            {
                ulong[] own = registers[lane];
                own[result] = operation(own[a], own[b], own[c]);
            }
        }
        launch.Instructions += (long)(at - from + 1) * lanes.Length;
        foreach (int lane in lanes)
            places[lane] = at;
        Steer(code[at], lanes);
    }

    private void Steer(PtxInstruction instruction, ReadOnlySpan<int> lanes)
    {
        int target = instruction.Label is null ? 0 : kernel.Labels[instruction.Label], takers = 0;
        foreach (int lane in lanes)
        {
            bool takes = instruction.Guard is not var (register, value) || registers[lane][register] == value;
            takers += takes ? 1 : 0;
            places[lane] = takes ? target : places[lane] + 1;
            if (takes && instruction.Action == PtxAction.Return)
                live &= ~(1u << lane);
        }
        if (instruction.Action == PtxAction.UniformBranch && takers != 0 && takers != lanes.Length)
            throw new PtxException($"a bra.uni in {kernel.Name} parts the threads of a warp");
    }

    private void Access(PtxLaunch launch, PtxInstruction instruction, ReadOnlySpan<int> lanes)
    {
        int[] operands = instruction.Operands;
        ulong first = registers[lanes[0]][operands[0]];
        bool scattered = false;
        foreach (int lane in lanes)
        {
            ulong[] own = registers[lane];
            ulong address = own[operands[0]] + (ulong)instruction.Offset;
            scattered |= own[operands[0]] != first + (ulong)((lane - lanes[0]) * instruction.Bytes);
            if (address % (ulong)instruction.Bytes != 0)
                throw new PtxException($"{kernel.Name} uses a misaligned address");
            var place = instruction.Space switch
            {
                PtxSpace.Global => launch.Memory.At(address, instruction.Bytes),
                PtxSpace.Param => launch.Parameters.AsSpan((int)address, instruction.Bytes),
                _ => kernel.Constants.AsSpan((int)address, instruction.Bytes),
            };
            var value = MemoryMarshal.AsBytes(own.AsSpan(operands[1], 1));
            if (instruction.Action == PtxAction.Store)
            {
                value[..place.Length].CopyTo(place);
                continue;
            }
            value.Clear();
            place.CopyTo(value);
        }
        launch.ScatteredAccesses += scattered && instruction.Space == PtxSpace.Global ? 1 : 0;
    }
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>A PTX module with one kernel, decoded. What is not understood, or would be slow on a GPU, is refused.</summary>
internal sealed partial class PtxKernel
{
    /// <summary>Registers that the hardware fills. They come first, in this order.</summary>
    public static readonly string[] Special = ["%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x", "%laneid"];

    private readonly Dictionary<string, int> registers = Special.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
    private readonly Dictionary<string, int> declared = [];
    private readonly Dictionary<string, int> symbols = [];

    public PtxKernel(string ptx)
    {
        Name = Entry().Match(ptx).Groups[1].Value;
        foreach (string line in ptx.Split('\n').Select(line => line.Split("//")[0].Trim().TrimEnd(';', ',')))
        {
            if (line.EndsWith(':'))
                Labels[line[..^1]] = Code.Count;
            else if (line.StartsWith('.'))
                Declare(line);
            else if (line is not ("" or "{" or "}" or ")"))
                Decode(line);
        }
    }

    public string Name { get; }

    /// <summary>In a block.</summary>
    public int MostThreads { get; private set; } = SimulatedCuda.MostThreadsPerBlock;

    public List<PtxInstruction> Code { get; } = [];

    public Dictionary<string, int> Labels { get; } = [];

    /// <summary>What each register holds at the start: its constant, or else garbage.</summary>
    public List<ulong> Initial { get; } = [.. new ulong[Special.Length]];

    public int ParameterBytes { get; private set; }

    public byte[] Constants { get; private set; } = [];

    [GeneratedRegex(@"\.entry (\w+)")]
    private static partial Regex Entry();

    [GeneratedRegex(@"^\.param (\.align (?<align>\d+) )?\.[bf](?<bits>\d+) (?<name>\w+)(\[(?<count>\d+)\])?$")]
    private static partial Regex Parameter();

    [GeneratedRegex(@"^\.const \.align 8 \.b64 (\w+)\[\d+\] = \{(.*)\}$")]
    private static partial Regex Table();

    [GeneratedRegex(@"^\.reg \.\w+\s+(%\w+)<(\d+)>$")]
    private static partial Regex Registers();

    [GeneratedRegex(@"^(?<op>ld|st)(\.(?<space>param|const|global))?(\.v2)?\.[bf](?<bits>8|32|64)$")]
    private static partial Regex Access();

    private static int Number(Group group, int fallback = 0) =>
        group.Success ? int.Parse(group.Value, CultureInfo.InvariantCulture) : fallback;

    private static PtxSpace SpaceOf(Match match) =>
        match.Groups["space"] is { Success: true } space ? Enum.Parse<PtxSpace>(space.Value, ignoreCase: true) : PtxSpace.Global;

    private void Declare(string line)
    {
        if (Parameter().Match(line) is { Success: true } parameter)
        {
            int bytes = Number(parameter.Groups["bits"]) / 8, align = Number(parameter.Groups["align"], bytes);
            int at = symbols[parameter.Groups["name"].Value] = (ParameterBytes + align - 1) / align * align;
            ParameterBytes = at + (bytes * Number(parameter.Groups["count"], 1));
        }
        else if (Table().Match(line) is { Success: true } table)
        {
            symbols[table.Groups[1].Value] = Constants.Length;
            Constants = [.. Constants, .. table.Groups[2].Value.Split(", ").Select(ValueOf).SelectMany(BitConverter.GetBytes)];
        }
        else if (line.StartsWith(".local", StringComparison.Ordinal))
        {
            throw new PtxException($"{Name} has .local memory");
        }
        else if (Registers().Match(line) is { Success: true } bank)
        {
            declared[bank.Groups[1].Value] = Number(bank.Groups[2]);
        }
        else if (line.Split(' ', ',') is [".maxntid", var threads, ..])
        {
            MostThreads = int.Parse(threads, CultureInfo.InvariantCulture);
        }
        else if (line.Contains(".func", StringComparison.Ordinal))
        {
            throw new PtxException($"{Name} has a function to call");
        }
        else if (line.Split(' ')[0] is not (".version" or ".target" or ".address_size" or ".visible"))
        {
            throw new PtxException($"unknown directive '{line}'");
        }
    }

    private void Decode(string line)
    {
        string[] words = line.Split([' ', '\t', ',', '{', '}'], StringSplitOptions.RemoveEmptyEntries);
        (int, ulong)? guard = words[0] is ['@', .. var predicate]
            ? (Register(predicate.TrimStart('!')), predicate[0] == '!' ? 0UL : 1)
            : null;
        string opcode = words[guard is null ? 0 : 1];
        string[] operands = words[(guard is null ? 1 : 2)..];
        PtxInstruction Plain(PtxAction action) => new(action, Array.ConvertAll(operands, Register));

        PtxInstruction[] decoded = opcode switch
        {
            "bra" => [new(PtxAction.Branch, []) { Label = operands[0] }],
            "bra.uni" => [new(PtxAction.UniformBranch, []) { Label = operands[0] }],
            "ret" => [Plain(PtxAction.Return)],
            "call" or "call.uni" => throw new PtxException($"{Name} makes a call"),
            _ when Access().Match(opcode) is { Success: true } access => DecodeAccess(access, operands),
            _ when PtxArithmetic.Of(opcode) is { } operation =>
                [new(PtxAction.Compute, [.. operands.Select(Register), 0, 0]) { Operation = operation }],
            _ => throw new PtxException($"unknown opcode '{opcode}'"),
        };
        if (guard is not null && decoded is not [{ Action: PtxAction.Branch or PtxAction.UniformBranch or PtxAction.Return }])
            throw new PtxException($"unknown use of a predicate in '{line}'");
        Code.AddRange(decoded.Select(instruction => instruction with { Guard = guard }));
    }

    // The address becomes the first operand, and a vector becomes an instruction for each element.
    private PtxInstruction[] DecodeAccess(Match access, string[] operands)
    {
        string[] address = operands.Single(operand => operand[0] == '[').Trim('[', ']').Split('+');
        int[] values = [.. operands.Where(operand => operand[0] != '[').Select(Register)];
        int place = Register(address[0]), bytes = Number(access.Groups["bits"]) / 8;
        int offset = address.Length > 1 ? int.Parse(address[1], CultureInfo.InvariantCulture) : 0;
        var action = access.Groups["op"].Value == "ld" ? PtxAction.Load : PtxAction.Store;
        return
        [
            .. values.Select((value, k) =>
                new PtxInstruction(action, [place, value]) { Space = SpaceOf(access), Bytes = bytes, Offset = offset + (k * bytes) }),
        ];
    }

    private int Register(string operand)
    {
        if (!registers.TryGetValue(operand, out int register))
        {
            registers[operand] = register = Initial.Count;
            Initial.Add(ValueOf(operand));
        }
        return register;
    }

    private ulong ValueOf(string operand)
    {
        const ulong Garbage = 0xDEADBEEFDEADBEEF;
        string bank = operand.TrimEnd("0123456789".ToCharArray());
        return operand switch
        {
            "%tid.y" or "%tid.z" => 0,
            "%ntid.y" or "%ntid.z" => 1,
            ['%', ..] when declared.TryGetValue(bank, out int count)
                && int.Parse(operand[bank.Length..], CultureInfo.InvariantCulture) < count => Garbage,
            ['0', 'd' or 'f' or 'x', .. var hex] => ulong.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture),
            _ when Int128.TryParse(operand, CultureInfo.InvariantCulture, out var whole) => (ulong)whole,
            _ when symbols.TryGetValue(operand, out int offset) => (ulong)offset,
            _ => throw new PtxException($"unknown operand '{operand}'"),
        };
    }
}

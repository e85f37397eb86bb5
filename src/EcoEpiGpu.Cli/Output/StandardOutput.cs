using System.Text;

namespace EcoEpiGpu.Cli.Output;

/// <summary>The process's stdout, which says that it is at fault. The runtime's own words for a closed one speak of a path.</summary>
internal sealed class StandardOutput(TextWriter console) : TextWriter
{
    private bool hasFailed;

    public override Encoding Encoding => console.Encoding;

    public override void Write(char value) => Write([value]);

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    // Only the first failure is told, so that the report of it can go out.
    public override void Write(ReadOnlySpan<char> buffer)
    {
        try
        {
            if (!hasFailed)
                console.Write(buffer);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            hasFailed = true;
            throw new IOException(
                e is IOException ? $"cannot write to stdout: {e.Message}"
                    : "cannot write to stdout, which is closed. To discard it, send it to /dev/null.", e);
        }
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Apache.Arrow;
using Apache.Arrow.Ipc;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>A JSON object, perhaps with columns as an Arrow stream.</summary>
internal sealed record Message(JsonObject Fields, byte[] Columns);

/// <summary>
/// Messages in both directions. Each is the lengths of its two parts, as little-endian 32-bit numbers, and then those parts. Any thread may
/// send.
/// </summary>
internal sealed class Channel(Stream input, Stream output) : IDisposable
{
    private readonly BinaryReader reader = new(input);
    private readonly BinaryWriter writer = new(output);
    private readonly MemoryStream columns = new();

    /// <summary>Null once the other end has gone.</summary>
    public Message? Receive()
    {
        try
        {
            byte[] fields = new byte[reader.ReadInt32()], table = new byte[reader.ReadInt32()];
            input.ReadExactly(fields);
            input.ReadExactly(table);
            return new(JsonNode.Parse(fields)!.AsObject(), table);
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Send(string kind, JsonNode? content, RecordBatch? batch = null)
    {
        byte[] fields = JsonSerializer.SerializeToUtf8Bytes(new JsonObject { ["kind"] = kind, ["content"] = content });
        lock (writer)
        {
            columns.SetLength(0);
            if (batch is not null)
            {
                using var arrow = new ArrowStreamWriter(columns, batch.Schema, leaveOpen: true);
                arrow.WriteRecordBatch(batch);
                arrow.WriteEnd();
            }
            writer.Write(fields.Length);
            writer.Write((int)columns.Length);
            writer.Write(fields);
            columns.WriteTo(output);
            writer.Flush();
        }
    }

    // The reader may still be waiting, and is left to the end of the process.
    public void Dispose() => columns.Dispose();
}

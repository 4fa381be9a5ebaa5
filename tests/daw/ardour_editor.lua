-- Drives the script in headless Ardour. The session is real; only what needs a display is stood in for:
-- the editor's selection and the dialogs.

local editor = { answers = {} }
local RATE = 48000
local folder = "session"

AudioEngine:set_backend("None (Dummy)", "", "")

local function emit(...)
  local fields = { ... }
  for index, field in ipairs(fields) do fields[index] = tostring(field) end
  print("@" .. table.concat(fields, "\t"))
end

function editor.save() assert(Session:save_state("", false, false, false, false, false) == 0) end

function editor.reload()
  editor.save()
  close_session()
  collectgarbage()
  load_session(folder, "demo")
end

function editor.region() return Session:route_by_name("Song"):to_track():playlist():region_list():table()[1] end

-- Headless Ardour cannot import. So it bounces silence, and the recording's channels replace those files.
function editor.create(session_folder, channel_paths, seconds)
  folder = session_folder
  create_session(folder, "demo", RATE)
  local track = Session:new_audio_track(#channel_paths, 2, nil, 1, "Song", ARDOUR.PresentationInfo.max_order,
    ARDOUR.TrackMode.Normal, true):front()
  local silence = track:bounce_range(0, math.floor(seconds * RATE), ARDOUR.InterThreadInfo(),
    ARDOUR.LuaAPI.nil_proc(), false, "song")
  track:playlist():add_region(silence, Temporal.timepos_t(0), 1, false)
  for channel, path in ipairs(channel_paths) do
    assert(os.rename(path, silence:source(channel - 1):to_filesource():path()))
  end
  track, silence = nil, nil
  editor.reload()
end

local function returning(method, body) return { [method] = body } end

Editor = returning("get_selection", function()
  return { regions = returning("regionlist", function()
    return returning("table", function() return { editor.region() } end)
  end) }
end)

LuaDialog = {
  MessageType = { Error = "error", Warning = "warning" },
  ButtonType = { Close = 1 },
  Message = function(_, text, kind) return returning("run", function() emit(kind, text) end) end,
  Dialog = function(_, fields)
    local answers = {}
    for _, field in ipairs(fields) do answers[field.key] = editor.answers[field.key] or field.default end
    return returning("run", function() return answers end)
  end,
  ProgressWindow = function()
    return { progress = function() return editor.answers.cancel end, done = function() end }
  end,
}

local sandbox

-- What a script remembers is lost when Ardour is restarted.
function editor.restart()
  local banned = { require = true, dofile = true, package = true, debug = true, rawget = true, coroutine = true }
  sandbox = setmetatable({}, { __index = function(_, name) return not banned[name] and _G[name] or nil end })
end

editor.restart()

-- As Ardour's editor does: only the factory's stripped bytecode is kept, and it runs in a sandbox.
function editor.run(script_path)
  local script = { ardour = function() end }
  assert(loadfile(script_path, "t", script))()
  load(string.dump(script.factory, true), nil, nil, sandbox)()()
end

-- Saves the session, opens it again, and prints what is in it.
function editor.report()
  editor.reload()
  local function seconds(time) return time:samples() / RATE end
  local map = Temporal.TempoMap.read()
  for eighth = 0, 400 do
    local place = Temporal.timepos_t.from_ticks(eighth * 960)
    emit("eighth", seconds(place), map:bbt_at(place).beats == 1 and map:bbt_at(place).ticks == 0)
  end
  for range in Session:locations():list():iter() do
    if range:is_range_marker() then emit("range", seconds(range:start()), seconds(range:_end()), range:name()) end
  end
  for route in Session:get_tracks():iter() do
    for region in route:to_track():playlist():region_list():iter() do
      emit("region", route:name(), seconds(region:position()), seconds(region:length()))
      if not region:to_midiregion():isnil() then
        for note in ARDOUR.LuaAPI.note_list(region:to_midiregion():model()):iter() do
          local quarters, ticks = note:time():str():match("(%d+):(%d+)")
          ticks = region:position():ticks() + quarters * 1920 + ticks
          emit(route:name(), seconds(Temporal.timepos_t.from_ticks(ticks)), note:note())
        end
      end
    end
  end
  emit("end")
end

return editor
